import { hapticTick } from "../haptics.js";
import { build, listen } from "../page.js";
import { claimTouches, onAssistedClick } from "../touch.js";

/** @import { Player } from "../../player.js" */

/**
 * Makes `element` a button that is down while anything holds it, and reports each change at once.
 * @param {HTMLElement} element @param {string} id @param {Player} player
 */
export function holdable(element, id, player) {
  /** @type {Set<string | number>} Pointer ids, key codes and gamepads. */
  const holders = new Set();

  /** @param {string | number} holder @param {boolean} holding */
  function hold(holder, holding) {
    const wasPressed = holders.size > 0;
    if (holding) holders.add(holder);
    else holders.delete(holder);
    if (wasPressed === holders.size > 0) return;
    player.button(id, holding);
    element.classList.toggle("cb-pressed", holding);
    if (holding && typeof holder === "number") hapticTick();
  }

  element.dataset.button = id;
  onAssistedClick(element, () => {
    hold("click", true);
    hold("click", false);
  });
  return { element, hold, release: () => holders.forEach((holder) => hold(holder, false)) };
}

/**
 * @param {import("../types.js").ButtonControl} control @param {Player} player
 * @returns {import("../widget.js").Widget}
 */
export function button({ id }, player) {
  const element = build("button", { type: "button", class: "cb-button", dir: "auto" });
  const widget = holdable(element, id, player);
  claimTouches(element);
  listen(element, "pointerdown", ({ pointerId }) => {
    widget.hold(pointerId, true);
    element.setPointerCapture(pointerId);
  });
  for (const end of ["pointerup", "pointercancel"]) {
    listen(element, end, ({ pointerId }) => widget.hold(pointerId, false));
  }

  /** @param {import("../types.js").ButtonControl} control */
  function refresh({ label, color }) {
    element.textContent = label || id;
    element.style.setProperty("--cb-tint", color || "");
  }
  return { ...widget, refresh };
}
