import { onInterruption } from "./surface.js";

/** A button that is down while any thumb or key holds it, and reports each change at once. */
export class Button {
  /** @param {HTMLElement} element @param {(pressed: boolean) => void} onChange */
  constructor(element, onChange) {
    this.element = element;
    this.onChange = onChange;
    /** @type {Set<number | string>} Pointer ids and key codes. */
    this.holders = new Set();
    this.pressed = false;

    element.classList.add("button");
    element.addEventListener("pointerdown", ({ pointerId }) => {
      this.hold(pointerId, true);
      element.setPointerCapture(pointerId);
    });
    for (const end of /** @type {const} */ (["pointerup", "pointercancel"])) {
      element.addEventListener(end, ({ pointerId }) => this.hold(pointerId, false));
    }
    // A screen reader or a switch clicks with no pointer.
    element.addEventListener("click", ({ detail }) => {
      if (detail) return;
      this.hold("click", true);
      this.hold("click", false);
    });
    onInterruption(() => {
      for (const holder of this.holders) this.hold(holder, false);
    });
  }

  /** @param {number | string} holder @param {boolean} holding */
  hold(holder, holding) {
    if (holding) this.holders.add(holder);
    else this.holders.delete(holder);
    if (this.pressed === this.holders.size > 0) return;
    this.pressed = !this.pressed;
    this.onChange(this.pressed);
    this.element.classList.toggle("pressed", this.pressed);
  }
}
