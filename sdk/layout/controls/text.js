import { hapticTick } from "../haptics.js";
import { build, listen } from "../page.js";

const DEFAULT_MAX_LENGTH = 200;
/** The `keyCode` of a key that an input method has taken. Safari sets no other sign of it. */
const COMPOSING = 229;

/**
 * A line of text, sent whole when the player has finished it.
 * @param {import("../types.js").TextControl} control @param {import("../../player.js").Player} player
 * @returns {import("../widget.js").Widget}
 */
export function text({ id, label, placeholder, submit, maxLength }, player) {
  const most = maxLength || DEFAULT_MAX_LENGTH;
  const field = build("input", {
    "aria-label": label || placeholder || "Your text",
    placeholder,
    maxlength: String(most),
    dir: "auto",
    autocomplete: "off",
    enterkeyhint: "send",
  });
  const button = build("button", { class: "cb-submit" }, submit || "Send");
  const receipt = build("p", { class: "cb-receipt", role: "status" });
  const row = build("div", { class: "cb-entry" }, field, button);
  const element = build("form", { class: "cb-text", novalidate: "" }, row, receipt);
  if (label) element.prepend(build("p", { class: "cb-prompt", dir: "auto" }, label));

  // The Enter that accepts an input method's suggestion is not the one that sends.
  listen(field, "keydown", (event) => {
    const composing = event.isComposing || event.keyCode === COMPOSING;
    if (event.key === "Enter" && composing) event.preventDefault();
  });
  listen(element, "submit", (event) => {
    event.preventDefault();
    // An input method may overrun `maxlength`, and the cut must not leave half an emoji.
    const value = field.value
      .slice(0, most)
      .replace(/[\ud800-\udbff]$/, "")
      .trim();
    if (!value) return field.focus();
    player.send("text", { id, value });
    field.value = "";
    receipt.textContent = "Sent: ";
    receipt.append(build("bdi", {}, value));
    hapticTick();
  });
  return { element, refresh: () => (receipt.textContent = "") };
}
