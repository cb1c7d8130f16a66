// Lets a remote's arrow keys move among the buttons in front. Its OK is Enter, which presses one.
import { mayMoveFocus } from "./focus.js";

/** By `keyCode`, as some TVs leave `key` unidentified: left, up, right, down. @type {Record<number, number>} */
const STEPS = { 37: -1, 38: -1, 39: 1, 40: 1 };
/** Front to back. */
const LAYERS = ["#menu", "#notice", "#pairing"];

function buttonsInFront() {
  const layer = LAYERS.find((id) => document.querySelector(`${id}:not([hidden])`));
  const buttons = layer ? document.querySelectorAll(`${layer} button:not([hidden])`) : [];
  return /** @type {HTMLElement[]} */ (Array.from(buttons));
}

/**
 * Moves the focus along by `step`, or to the first button if none has it.
 * @param {number} step
 * @returns {boolean} Whether there is any.
 */
export function focusButton(step) {
  const buttons = buttonsInFront();
  if (!buttons.length || !mayMoveFocus()) return false;
  const at = buttons.findIndex((button) => button === document.activeElement);
  buttons[at < 0 ? 0 : (at + step + buttons.length) % buttons.length].focus();
  return true;
}

export function navigateByRemote() {
  window.addEventListener("keydown", (event) => {
    const step = STEPS[event.keyCode];
    if (step && !event.altKey && !event.metaKey && focusButton(step)) event.preventDefault();
  });
}
