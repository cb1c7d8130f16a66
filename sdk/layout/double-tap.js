// The second half of a double tap must not work whatever the first half has put under the finger.
import { build, listen } from "./page.js";

const DOUBLE_TAP_MS = 500;
/** Someone who goes on drumming gets through in the end. */
const LONGEST_SHIELD_MS = 1500;
const RADIUS = 32;

/** @type {{ x: number, y: number, at: number, button: Element } | null} */
let lastTap = null;

/** @returns {() => void} Stops watching. */
export function watchTaps() {
  /** @param {PointerEvent} event */
  function note(event) {
    const [target] = event.composedPath();
    const button = target instanceof Element && target.closest("button, .cb-shield");
    lastTap = button ? { x: event.clientX, y: event.clientY, at: performance.now(), button } : null;
  }
  const stops = ["pointerdown", "pointerup"].map((type) => listen(document, type, note, true));
  return () => stops.forEach((stop) => stop());
}

const timeLeft = () => (lastTap ? lastTap.at + DOUBLE_TAP_MS - performance.now() : 0);

/**
 * Covers the spot where a button has just been tapped, until a second tap can no longer follow.
 * @param {Element} container What has just changed, or come to the front.
 */
export function shieldLastTap(container) {
  if (!lastTap || timeLeft() <= 0) return;
  const { x, y, button } = lastTap;
  const root = /** @type {Document} */ (container.getRootNode());
  const under = container.isConnected && root.elementFromPoint(x, y);
  const id = button.getAttribute("data-button");
  // A game's button that has stayed where it was is meant to be hammered.
  if (!under || (id && id === under.getAttribute("data-button"))) return;

  const shield = build("div", { class: "cb-shield" });
  shield.style.cssText = `position:fixed;z-index:2147483647;top:0;left:0;margin:0;padding:${RADIUS}px;touch-action:none`;
  // A phone moves a tap on bare page to the nearest thing that takes clicks.
  listen(shield, "click", () => {});
  container.append(shield);
  const { left, top } = shield.getBoundingClientRect();
  shield.style.transform = `translate(${x - RADIUS - left}px, ${y - RADIUS - top}px)`;

  const latest = performance.now() + LONGEST_SHIELD_MS;
  (function expire() {
    const isDrummed = lastTap && [button, shield].includes(lastTap.button);
    const ms = isDrummed ? Math.min(timeLeft(), latest - performance.now()) : 0;
    if (ms > 0) setTimeout(expire, ms);
    else shield.remove();
  })();
}
