// Works the controls from a keyboard.
import { listen } from "./page.js";

/** Up, down, left and right. @type {Record<string, string[]>} */
const CLUSTERS = {
  wasd: ["KeyW", "KeyS", "KeyA", "KeyD"],
  arrows: ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"],
};

const CLICK_KEYS = ["Space", "Enter"];

/**
 * Shortcuts, typing, dialogs, and Enter or Space on a button keep their meaning.
 * @param {KeyboardEvent} event @param {import("./view.js").LayoutView["bindings"]} bindings
 */
function belongsToPage(event, { keys, choice }) {
  if (event.ctrlKey || event.metaKey || event.altKey) return true;
  const [target] = event.composedPath();
  if (!(target instanceof HTMLElement)) return false;
  if (target.isContentEditable || target.closest("input, textarea, select, dialog")) return true;
  if (!CLICK_KEYS.includes(event.code) || !target.matches("button, a, summary")) return false;
  // On an option, a key that is hinted for a button works that button, if the other is left to pick.
  const isTaken = (/** @type {string} */ code) => keys.has(code) && keys.get(code) !== choice;
  return !target.matches(".cb-option") || !isTaken(event.code) || CLICK_KEYS.every(isTaken);
}

/**
 * @param {import("./view.js").LayoutView} view
 * @returns {() => void} Stops listening.
 */
export function watchKeyboard(view) {
  const held = new Set();
  let { releases } = view;

  /** Returns whether a control has the key. @param {string} code @param {boolean} down */
  function apply(code, down) {
    const { keys, movers, choice } = view.bindings;
    const button = keys.get(code);
    if (button && button.hold) {
      button.hold(code, down);
      return true;
    }
    const digit = /^(?:Digit|Numpad)([1-9])$/.exec(code);
    if (digit && choice && choice.pick) {
      if (down) choice.pick(Number(digit[1]) - 1);
      return true;
    }
    const cluster = Object.keys(CLUSTERS).find((name) => CLUSTERS[name].includes(code));
    const mover = cluster && movers[cluster];
    if (!mover || !mover.steer) return false;
    const clusters = Object.keys(CLUSTERS).filter((name) => movers[name] === mover);
    const push = (/** @type {number} */ way) =>
      Number(clusters.some((name) => held.has(CLUSTERS[name][way])));
    mover.steer("keys", push(3) - push(2), push(1) - push(0));
    return true;
  }

  /** @param {KeyboardEvent} event */
  function onKeyDown(event) {
    if (belongsToPage(event, view.bindings)) return;
    if (releases !== view.releases) held.clear();
    releases = view.releases;
    // A key that was down as the layout changed must be pressed again to work the new one.
    if (event.repeat) return held.has(event.code) && event.preventDefault();
    held.add(event.code);
    if (apply(event.code, true)) event.preventDefault();
    else held.delete(event.code);
  }

  /** @param {KeyboardEvent} event */
  function onKeyUp({ code }) {
    if (held.delete(code) && releases === view.releases) apply(code, false);
  }

  const stops = [listen(window, "keydown", onKeyDown), listen(window, "keyup", onKeyUp)];
  return () => stops.forEach((stop) => stop());
}
