// The small print under the controls: which keys work them, and what plain HTTP lacks.
import { build } from "./page.js";

/** @import { Control } from "./types.js" */
/** @import { Part, Widget } from "./widget.js" */
/** @typedef {ReturnType<typeof import("./bindings.js").bind>} Bindings */

/** @type {Record<string, string>} */
const NAMES = { stick: "Stick", dpad: "D-pad", swipe: "Swipe", tilt: "Tilt", choice: "Choose" };

/** What to call a control. @param {Control} control */
export function labelOf(control) {
  if (control.type === "label") return control.text;
  return control.label || NAMES[control.type] || control.id || "";
}

/** @param {Part[]} parts @param {Bindings} bindings */
export function hints(parts, bindings) {
  const entries = parts
    .map(({ control, widget }) => ({ control, keys: keysOf(widget, bindings) }))
    .filter(({ keys }) => keys.length)
    .map(({ control, keys }) => {
      const name = control.type === "choice" ? NAMES.choice : labelOf(control);
      return build("span", {}, build("b", {}, name), ` ${keys.join(", ")} `);
    });
  const lines = [build("p", { class: "cb-keys" }, ...entries)];
  if (isSecureContext || navigator.getGamepads !== undefined) return lines;
  return [...lines, build("p", { class: "cb-https" }, "Using a gamepad needs HTTPS.")];
}

/** @param {Widget} widget @param {Bindings} bindings */
function keysOf(widget, { keys, movers, choice }) {
  const codes = [...keys.keys()].filter((code) => keys.get(code) === widget);
  return [
    choice === widget && "number keys",
    movers.wasd === widget && "WASD",
    movers.arrows === widget && "arrows",
    ...codes.map((code) => code.replace(/^(Key|Digit)/, "")),
  ].filter(Boolean);
}
