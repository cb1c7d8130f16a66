// Gives each control its place. A layout names no positions, so that it suits any phone held any way.
import { build } from "./page.js";
import { claimTouches } from "./touch.js";

/** @import { Part } from "./widget.js" */

const READ = ["label", "choice", "text"];

/** @param {Part[]} parts */
const elementsOf = (parts) => parts.map(({ widget }) => widget.element);

/**
 * What is read goes in one section, and what thumbs work in another.
 * @param {Part[]} parts
 * @returns {HTMLElement[]}
 */
export function arrange(parts) {
  const read = parts.filter(({ control }) => READ.includes(control.type));
  const buttons = parts.filter(({ control }) => control.type === "button");
  const small = buttons.filter(({ control }) => control.type === "button" && control.small);
  const large = buttons.filter((part) => !small.includes(part));
  const zones = elementsOf(parts.filter((part) => !read.includes(part) && !buttons.includes(part)));
  if (large.length) zones.push(faceButtons(large));

  const sections = [];
  if (read.length) {
    const page = build("div", { class: "cb-page" }, ...elementsOf(read));
    const asks = read.some(({ control }) => control.type !== "label");
    page.classList.toggle("cb-asks", asks);
    // Long text scrolls, and a keyboard must be able to scroll it.
    if (!asks) page.tabIndex = 0;
    sections.push(page);
  }
  if (small.length) sections.push(build("div", { class: "cb-menu" }, ...elementsOf(small)));
  if (zones.length) {
    const thumbs = build("div", { class: "cb-thumbs" }, ...zones);
    thumbs.dataset.zones = String(zones.length);
    sections.push(thumbs);
  }
  return sections;
}

/** @param {Part[]} buttons */
function faceButtons(buttons) {
  const cluster = build("div", { "data-buttons": String(buttons.length) }, ...elementsOf(buttons));
  const element = build("div", { class: "cb-zone cb-face" }, cluster);
  claimTouches(element);
  return element;
}
