// How fingers, mice and screen readers reach a control.
import { build, listen } from "./page.js";

/** A click that comes this soon after a pointer lifts from the same control is that pointer's. */
const ECHO_MS = 100;
/** @type {WeakMap<Element, number>} */
const liftedAt = new WeakMap();

/** @typedef {"up" | "down" | "left" | "right"} Direction */

/** @type {[Direction, number, number][]} */
export const DIRECTIONS = [
  ["up", 0, -1],
  ["down", 0, 1],
  ["left", -1, 0],
  ["right", 1, 0],
];

/**
 * Stops the browser from taking touches on `element` for zooming, scrolling, selecting or menus.
 * @param {HTMLElement} element
 */
export function claimTouches(element) {
  element.classList.add("cb-surface");
  // CSS is not enough for Safari, which still zooms on a double tap and magnifies on a long press.
  // A mouse must not move the focus here either, or the space bar would change its meaning.
  for (const type of ["touchstart", "touchend", "contextmenu", "mousedown"]) {
    listen(element, type, (event) => event.cancelable && event.preventDefault());
  }
  listen(element, "pointerup", ({ timeStamp }) => liftedAt.set(element, timeStamp));
}

/**
 * Follows the first finger that lands on `zone`, wherever it goes, until it lifts.
 * @param {HTMLElement} zone
 * @param {{ land(at: PointerEvent): void, move?(at: PointerEvent): void, lift(at?: PointerEvent): void }} finger
 *   `lift` gets no event when the touch was taken away.
 * @returns {() => void} Lets go of the finger.
 */
export function followFinger(zone, { land, move = () => {}, lift }) {
  /** @type {number | null} */
  let followed = null;
  /** @param {PointerEvent} [event] */
  function drop(event) {
    followed = null;
    zone.classList.remove("cb-held");
    lift(event);
  }
  claimTouches(zone);
  listen(zone, "pointerdown", (event) => {
    if (followed !== null) return;
    followed = event.pointerId;
    land(event);
    zone.classList.add("cb-held");
    zone.setPointerCapture(event.pointerId);
  });
  listen(zone, "pointermove", (event) => event.pointerId === followed && move(event));
  listen(zone, "pointerup", (event) => event.pointerId === followed && drop(event));
  listen(zone, "pointercancel", (event) => event.pointerId === followed && drop());
  return drop;
}

/**
 * Calls `activate` for a click that no pointer made: a screen reader's, a switch's or a key's.
 * @param {HTMLElement} button @param {() => void} activate
 */
export function onAssistedClick(button, activate) {
  listen(button, "click", ({ timeStamp }) => {
    const lifted = liftedAt.get(button.closest(".cb-surface") || button);
    if (lifted === undefined || timeStamp - lifted > ECHO_MS) activate();
  });
}

/**
 * A button that only a screen reader finds, for what others do by dragging.
 * @param {string} name @param {() => void} activate
 */
export function screenReaderButton(name, activate) {
  const button = build("button", { type: "button", class: "cb-unseen", tabindex: "-1" }, name);
  listen(button, "pointerdown", (event) => event.stopPropagation());
  listen(button, "click", activate);
  return button;
}

/** The way that a push mostly goes, or null for a slight one. @param {number} x @param {number} y */
export function mainDirection(x, y) {
  if (Math.hypot(x, y) < 0.5) return null;
  if (Math.abs(x) > Math.abs(y)) return x > 0 ? "right" : "left";
  return y > 0 ? "down" : "up";
}

/**
 * Turns a held push into one step each time it changes direction.
 * @param {(direction: Direction) => void} step
 */
export function stepwise(step) {
  const last = new Map();
  return {
    /** @param {string} source @param {number} x @param {number} y */
    steer(source, x, y) {
      const direction = mainDirection(x, y);
      if (direction && direction !== last.get(source)) step(direction);
      last.set(source, direction);
    },
    release: () => last.clear(),
  };
}
