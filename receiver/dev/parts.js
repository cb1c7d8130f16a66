// What the simulator's devices are made of.
import { isRefusal } from "../common/broker.js";
import { byId, make } from "../common/dom.js";

/** @param {string} templateId */
export function cloneTemplate(templateId) {
  const { content } = /** @type {HTMLTemplateElement} */ (byId(templateId));
  return /** @type {HTMLElement} */ (document.importNode(content, true).firstElementChild);
}

/** The part that `whole` is known to have. @param {Element} whole @param {string} selector */
export const partOf = (whole, selector) =>
  /** @type {HTMLElement} */ (whole.querySelector(selector));

/**
 * Shows `url` in a new frame. Pointing the old one at it would change only its fragment.
 * @param {Element} device @param {{ title: string, name: string, url: string }} page
 */
export function showPage(device, { title, name, url }) {
  const allow = "autoplay; fullscreen; gamepad; clipboard-write";
  for (const old of device.querySelectorAll("iframe")) old.remove();
  partOf(device, ".glass").prepend(make("iframe", { title, name, allow, src: url }));
}

/** @param {any} error */
export function ignoreRefusal(error) {
  if (!isRefusal(error)) throw error;
  return null;
}
