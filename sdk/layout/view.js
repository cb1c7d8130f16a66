import { arrange } from "./arrange.js";
import { bind } from "./bindings.js";
import { button } from "./controls/button.js";
import { choice } from "./controls/choice.js";
import { dpad } from "./controls/dpad.js";
import { label } from "./controls/label.js";
import { stick } from "./controls/stick.js";
import { swipe } from "./controls/swipe.js";
import { text } from "./controls/text.js";
import { tilt } from "./controls/tilt.js";
import { shieldLastTap } from "./double-tap.js";
import { fit } from "./fit.js";
import { hints, labelOf } from "./hints.js";
import { addStyles, build, listen } from "./page.js";
import { CONTROL_STYLES } from "./styles.js";

/** @import { Player } from "../player.js" */
/** @import { Control, Layout } from "./types.js" */
/** @import { Part, Widget } from "./widget.js" */

/** @type {Record<Control["type"], (control: any, player: Player) => Widget>} */
const WIDGETS = { button, choice, dpad, label, stick, swipe, text, tilt };

/** Controls of one shape differ at most in a label's or a button's looks. @param {Control} control */
function shapeOf(control) {
  if (control.type === "label") return "label";
  if (control.type !== "button") return JSON.stringify(control);
  return JSON.stringify([control.id, control.small, control.key]);
}

/** The controls on show. */
export class LayoutView {
  /** @param {HTMLElement} parent @param {Player} player */
  constructor(parent, player) {
    this.player = player;
    /** @type {Layout | null} */
    this.layout = null;
    /** @type {Part[]} */
    this.parts = [];
    this.bindings = bind([]);
    /** Goes up when all is let go, so that keys and gamepads know to forget what they held. */
    this.releases = 0;
    this.element = build("div", { class: "cb-layout" });
    this.hints = build("div", { class: "cb-hints" });
    this.announcer = build("p", { class: "cb-unseen", "aria-live": "polite" });
    parent.append(this.element, this.announcer);
    addStyles(parent, CONTROL_STYLES);

    // With the focus left on what was clicked, Enter and Space would click it again.
    listen(this.element, "click", ({ detail, target }) => {
      if (detail && target instanceof HTMLButtonElement) target.blur();
    });

    const refit = () => fit(this.element);
    this.unlisten = listen(window, "resize", refit);
    this.observer = window.ResizeObserver ? new ResizeObserver(refit) : null;
    if (this.observer) this.observer.observe(this.element);
  }

  /** @param {Layout} layout */
  show(layout) {
    // An equal layout that was sent anew is a new question; this very one is only a reconnection.
    if (layout === this.layout) return;
    this.layout = layout;
    const { controls } = layout;
    const before = this.parts.map(({ control }) => control);
    const isReshaped = String(controls.map(shapeOf)) !== String(before.map(shapeOf));
    if (isReshaped) this.replace(controls);
    this.parts.forEach((part, index) => {
      part.control = controls[index];
      if (part.widget.refresh) part.widget.refresh(part.control);
    });
    this.hints.textContent = "";
    this.hints.append(...hints(this.parts, this.bindings));
    fit(this.element);
    const asks = isReshaped || controls.some(({ type }) => type === "choice");
    if (asks && before.length) shieldLastTap(this.element);
    const said = before.map(labelOf);
    const news = controls.map(labelOf).filter((words) => !said.includes(words));
    this.announcer.textContent = before.length ? news.join(", ") : "";
  }

  /** @param {readonly Control[]} controls */
  replace(controls) {
    this.release();
    const focused = /** @type {HTMLElement | null} */ (this.element.querySelector(":focus"));
    // A text field that the next layout also has keeps what was typed in it.
    const fields = this.parts.filter(({ control }) => control.type === "text");
    for (const { widget } of this.parts) if (widget.stop) widget.stop();
    this.parts = controls.map(
      (control) =>
        fields.find((field) => shapeOf(field.control) === shapeOf(control)) || {
          control,
          widget: WIDGETS[control.type](control, this.player),
        },
    );
    this.bindings = bind(this.parts);
    this.element.textContent = "";
    if (controls.length) this.element.append(this.hints, ...arrange(this.parts));
    if (focused && focused.isConnected) focused.focus();
  }

  release() {
    this.releases++;
    for (const { widget } of this.parts) if (widget.release) widget.release();
  }

  remove() {
    this.replace([]);
    this.unlisten();
    if (this.observer) this.observer.disconnect();
    this.element.remove();
    this.announcer.remove();
  }
}
