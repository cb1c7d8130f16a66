// The full-page message for when there is nothing else to show.
import { make } from "./dom.js";

/**
 * @typedef {object} Notice
 * @property {string} title
 * @property {string} [detail]
 * @property {boolean} [busy]  The page is still trying.
 * @property {Record<string, () => void>} [actions]  Buttons by label, the likeliest first.
 */

/** Replaces any notice that is showing. @param {Notice} notice */
export function showNotice({ title, detail = "", busy = false, actions = {} }) {
  const buttons = Object.entries(actions).map(([label, onclick]) =>
    make("button", { className: "action", onclick }, label),
  );
  const element = make(
    "section",
    { id: "notice", className: busy ? "notice busy" : "notice" },
    make("h1", {}, title),
    make("p", {}, detail),
    make("div", {}, ...buttons),
  );
  element.setAttribute("role", busy ? "status" : "alert");
  hideNotice();
  document.body.append(element);
}

export function hideNotice() {
  const element = document.getElementById("notice");
  if (element) element.remove();
}
