// The gamepad on a keyboard, for trying a game on a laptop. Keys go by place, so any layout works.
import { onInterruption } from "../widgets/surface.js";

/** @type {Record<string, string>} */
const BUTTONS = {
  Space: "a",
  KeyK: "a",
  KeyL: "b",
  KeyJ: "x",
  KeyI: "y",
  Enter: "start",
  Backspace: "select",
};
const DIRECTIONS = {
  left: ["ArrowLeft", "KeyA"],
  right: ["ArrowRight", "KeyD"],
  up: ["ArrowUp", "KeyW"],
  down: ["ArrowDown", "KeyS"],
};

/**
 * @param {import("../widgets/stick.js").Stick} stick
 * @param {Map<string, import("../widgets/button.js").Button>} buttons
 */
export function bindKeyboard(stick, buttons) {
  const held = new Set();
  const push = (/** @type {string[]} */ codes) => Number(codes.some((code) => held.has(code)));

  /** Returns whether the key is the gamepad's. @param {string} code @param {boolean} down */
  function apply(code, down) {
    const button = buttons.get(BUTTONS[code]);
    if (button) {
      button.hold(code, down);
      return true;
    }
    if (!Object.values(DIRECTIONS).some((codes) => codes.includes(code))) return false;
    if (down) held.add(code);
    else held.delete(code);
    const { left, right, up, down: downwards } = DIRECTIONS;
    stick.tilt(push(right) - push(left), push(downwards) - push(up));
    return true;
  }

  window.addEventListener("keydown", (event) => {
    // Shortcuts, and Enter or Space on a button such as Leave, keep their meaning.
    const elsewhere =
      event.target instanceof Element && event.target.matches("button:not(.button)");
    if (elsewhere || event.ctrlKey || event.metaKey || event.altKey) return;
    if (apply(event.code, true)) event.preventDefault();
  });
  window.addEventListener("keyup", (event) => apply(event.code, false));
  onInterruption(() => held.clear());
}
