import { hapticTick } from "../haptics.js";
import { build, listen } from "../page.js";
import { stepwise } from "../touch.js";

/** Options this short fit side by side on a narrow phone. */
const SHORT_OPTION = 12;

/**
 * Options to pick from. The last pick stays marked until the layout changes.
 * @param {import("../types.js").ChoiceControl} control @param {import("../../player.js").Player} player
 * @returns {import("../widget.js").Widget}
 */
export function choice({ id, label, options }, player) {
  const buttons = options.map((option, index) => {
    const button = build("button", { type: "button", class: "cb-option", dir: "auto" }, option);
    listen(button, "click", () => pick(index));
    return button;
  });
  const list = build("div", { class: "cb-options" }, ...buttons);
  const crowded = options.length > 5 && options.every(({ length }) => length <= SHORT_OPTION);
  list.classList.toggle("cb-crowded", crowded);
  const attributes = { class: "cb-choice", role: "group", "aria-label": label || "Choose one" };
  const element = build("div", attributes, list);
  if (label) element.prepend(build("p", { class: "cb-prompt", dir: "auto" }, label));

  /** @param {number} picked */
  function mark(picked) {
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", `${index === picked}`));
  }

  /** @param {number} index */
  function pick(index) {
    if (!buttons[index]) return;
    player.send("choice", { id, index, value: options[index] });
    mark(index);
    hapticTick();
  }

  const focused = () => buttons.findIndex((button) => button.matches(":focus"));
  const steps = stepwise((direction) => {
    const step = direction === "up" || direction === "left" ? -1 : 1;
    const next = focused() < 0 ? 0 : (focused() + step + buttons.length) % buttons.length;
    // A browser draws no focus ring for a gamepad.
    list.classList.add("cb-steered");
    buttons[next].focus();
  });

  return {
    ...steps,
    element,
    pick,
    hold: (_, holding) => holding && pick(focused()),
    refresh: () => mark(-1),
  };
}
