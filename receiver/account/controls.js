// Buttons, fields and forms. Each runs once at a time, and says why if it fails.
import { make } from "../common/dom.js";
import { explain } from "./format.js";
import { box, withAttributes } from "./parts.js";

/** @typedef {import("./parts.js").Child} Child */

/** @param {string} text */
export const problem = (text) =>
  withAttributes(make("p", { className: "problem" }, text), { role: "alert" });

/** @param {HTMLButtonElement} control @param {() => unknown} work */
async function attempt(control, work) {
  // `disabled` would drop the keyboard's focus.
  if (control.hasAttribute("aria-disabled")) return;
  control.setAttribute("aria-disabled", "true");
  const place = control.closest("li, form, section, header") || control;
  for (const old of place.querySelectorAll(":scope > .problem")) old.remove();
  try {
    await work();
  } catch (error) {
    const said = problem(explain(error));
    const buttons = place.querySelector("form > .buttons");
    place.insertBefore(said, buttons && buttons.parentNode === place ? buttons : null);
    said.scrollIntoView({ block: "nearest" });
  } finally {
    control.removeAttribute("aria-disabled");
  }
}

/**
 * @param {string} label
 * @param {() => unknown} work
 * @param {{ look?: string, about?: string }} [options] `about` tells it from its namesakes.
 */
export function button(label, work, { look = "action quiet", about } = {}) {
  const control = make("button", { type: "button", className: look }, label);
  control.onclick = () => attempt(control, work);
  return about ? withAttributes(control, { "aria-label": `${label} ${about}` }) : control;
}

/** An input for addresses and ids, which a phone must not correct. @param {Partial<HTMLInputElement>} properties */
export function textInput(properties) {
  const verbatim = { autocapitalize: "none", autocorrect: "off", spellcheck: "false" };
  return withAttributes(make("input", properties), verbatim);
}

/** @param {string} label @param {HTMLElement} control */
export const field = (label, control) =>
  make("label", { className: "field" }, make("span", {}, label), control);

/**
 * @param {{ submit: string, work: () => unknown, look?: string, beside?: Child[] }} options
 * @param {...Child} children
 */
export function form({ submit, work, look = "action", beside = [] }, ...children) {
  const control = make("button", { className: look }, submit);
  const element = make(
    "form",
    { noValidate: true },
    ...children,
    box("buttons", control, ...beside),
  );
  element.onsubmit = (event) => {
    event.preventDefault();
    attempt(control, work);
  };
  return element;
}

/** What was typed, or else an error for the form to show. @param {HTMLInputElement} input @param {string} complaint */
export function typedIn(input, complaint) {
  const text = input.value.trim();
  if (text) return text;
  input.focus();
  throw new Error(complaint);
}
