import { make } from "../common/dom.js";
import { onInterruption } from "./surface.js";

/** A resting thumb trembles by about this much of the stick's travel. */
const DEAD_ZONE = 0.08;

/** @param {number} value */
const toThousandths = (value) => Math.round(value * 1000) / 1000 || 0;

/** An analog stick that centres itself wherever a thumb lands in its zone, as eyes are on the TV. */
export class Stick {
  /**
   * @param {HTMLElement} zone
   * @param {(x: number, y: number) => void} onChange  Within the unit circle; y grows downwards.
   */
  constructor(zone, onChange) {
    this.zone = zone;
    this.onChange = onChange;
    this.knob = make("div", { className: "stick-knob" });
    this.base = make("div", { className: "stick-base" }, this.knob);
    /** @type {{ pointerId: number, x: number, y: number, travel: number } | null} */
    this.grip = null;
    this.x = 0;
    this.y = 0;

    zone.classList.add("stick");
    zone.append(this.base);
    zone.addEventListener("pointerdown", (event) => this.grab(event));
    zone.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
      const { grip } = this;
      if (!grip || grip.pointerId !== pointerId) return;
      this.tilt((clientX - grip.x) / grip.travel, (clientY - grip.y) / grip.travel);
    });
    for (const end of /** @type {const} */ (["pointerup", "pointercancel"])) {
      zone.addEventListener(end, ({ pointerId }) => {
        if (this.grip && this.grip.pointerId === pointerId) this.release();
      });
    }
    onInterruption(() => this.release());
  }

  /** @param {PointerEvent} event */
  grab({ pointerId, clientX: x, clientY: y }) {
    if (this.grip) return;
    const { left, top, width, height } = this.base.getBoundingClientRect();
    this.grip = { pointerId, x, y, travel: width * 0.36 };
    this.zone.setPointerCapture(pointerId);
    this.zone.classList.add("held");
    this.base.style.transform = `translate(${x - left - width / 2}px, ${y - top - height / 2}px)`;
  }

  release() {
    this.grip = null;
    this.tilt(0, 0);
    this.zone.classList.remove("held");
    this.base.style.transform = "";
  }

  /** Moves the stick, by thumb or by key. Anything past the rim is at the rim. @param {number} x @param {number} y */
  tilt(x, y) {
    const reach = Math.hypot(x, y);
    const scale = reach < DEAD_ZONE ? 0 : 1 / Math.max(1, reach);
    const [nextX, nextY] = [toThousandths(x * scale), toThousandths(y * scale)];
    if (nextX === this.x && nextY === this.y) return;
    this.x = nextX;
    this.y = nextY;
    this.onChange(nextX, nextY);
    this.knob.style.transform = `translate(${nextX * 75}%, ${nextY * 75}%)`;
  }
}
