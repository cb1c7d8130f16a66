import { shieldLastTap } from "../double-tap.js";
import { addStyles, build, listen } from "../page.js";
import { PANEL_STYLES } from "./styles.js";

/** @typedef {{ title: string, detail: string, yes: string, no?: string }} Warning */

/**
 * Shows a question. Unlike `window.confirm`, it leaves the connection running.
 * @param {HTMLElement} parent @param {Warning} warning
 * @returns {{ dialog: HTMLDialogElement, answer: Promise<boolean> }}
 */
export function ask(parent, { title, detail, yes, no = "Cancel" }) {
  const refuse = build("button", { type: "button" }, no);
  const agree = build("button", { type: "button", class: "cb-danger" }, yes);
  const dialog = build(
    "dialog",
    { class: "cb-dialog cb-confirm", role: "alertdialog", "aria-label": `${title} ${detail}` },
    build("h2", {}, title),
    build("p", { class: "cb-faint" }, detail),
    build("div", { class: "cb-row" }, refuse, agree),
  );
  /** @param {string} verdict */
  function close(verdict) {
    dialog.close(verdict);
    shieldLastTap(parent);
  }
  listen(refuse, "click", () => close("no"));
  listen(agree, "click", () => close("yes"));
  parent.append(dialog);
  addStyles(parent, PANEL_STYLES);
  dialog.showModal();
  shieldLastTap(dialog);
  const answer = new Promise((resolve) => {
    listen(dialog, "close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
  return { dialog, answer };
}

/**
 * Asks before what cannot be undone.
 * @param {HTMLElement} parent @param {Warning} warning
 */
export function confirm(parent, warning) {
  return ask(parent, warning).answer;
}
