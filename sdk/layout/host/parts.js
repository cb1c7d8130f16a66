// What the panel's sections are made of.
import { build, listen } from "../page.js";
import { confirm } from "./confirm.js";

/**
 * @typedef {object} Section
 * @property {HTMLElement} element
 * @property {(room: import("../../player.js").Room) => void} refresh
 */

/** @type {Record<string, string>} */
const PROBLEMS = {
  pairing_not_found: "No TV shows that code. Check it against the TV.",
  player_away: "That player is away, and cannot host.",
  player_not_found: "That player has left already.",
  unreachable: "The game cannot be reached. Check your Wi-Fi and try again.",
};

/** @param {{ code: string, message: string, retryAfter?: number }} error */
function explain({ code, message, retryAfter }) {
  return PROBLEMS[code] || (retryAfter ? `Wait ${retryAfter} s and try again.` : message);
}

/** A titled group of controls, with a line that says how the last action went. @param {string} title */
export function section(title) {
  const body = build("div", {});
  const outcome = build("p", { class: "cb-outcome", role: "status" });
  const element = build("section", {}, build("h3", {}, title), body, outcome);

  /** @param {string} text */
  function report(text, failed = false) {
    outcome.textContent = text;
    outcome.classList.toggle("cb-failed", failed);
    if (text) outcome.scrollIntoView({ block: "nearest" });
  }

  /**
   * Resolves to whether the action was done.
   * @param {() => Promise<unknown>} action @param {import("./confirm.js").Warning} [warning]
   */
  async function attempt(action, warning) {
    report("");
    if (warning && !(await confirm(element, warning))) return false;
    try {
      await action();
      return true;
    } catch (/** @type {any} */ error) {
      report(explain(error), true);
      return false;
    }
  }
  return { element, body, report, attempt };
}

/** A double tap does it once. @param {() => unknown} act */
function oneAtATime(act) {
  let busy = false;
  return async () => {
    if (busy) return;
    busy = true;
    try {
      await act();
    } finally {
      busy = false;
    }
  };
}

/** @param {string} words @param {() => unknown} act @param {string} [name] For screen readers. */
export function actionButton(words, act, name) {
  const button = build("button", { type: "button", "aria-label": name }, words);
  listen(button, "click", oneAtATime(act));
  return button;
}

/**
 * A field and its button. The field is emptied once `submit` resolves to true.
 * @param {string} name @param {string} verb @param {(value: string) => Promise<boolean>} submit
 */
export function entryForm(name, verb, submit) {
  const field = build("input", {
    "aria-label": name,
    placeholder: name,
    maxlength: "32",
    autocomplete: "off",
    autocapitalize: "none",
    autocorrect: "off",
    spellcheck: "false",
  });
  const form = build("form", { class: "cb-row" }, field, build("button", {}, verb));
  const send = oneAtATime(async () => {
    const value = field.value.trim();
    if (!value) field.focus();
    else if (await submit(value)) field.value = "";
  });
  listen(form, "submit", (event) => {
    event.preventDefault();
    send();
  });
  return { form, field };
}
