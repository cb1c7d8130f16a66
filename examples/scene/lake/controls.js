/** @typedef {import("./world.js").Point} Point */

const KEYS = {
  left: ["ArrowLeft", "KeyA"],
  right: ["ArrowRight", "KeyD"],
  up: ["ArrowUp", "KeyW"],
  down: ["ArrowDown", "KeyS"],
};
const FLARE_KEYS = ["Space", "Enter"];
/** The firefly slows down when it is this near to the pointer. */
const BRAKING_DISTANCE = 0.18;

/** Turns keys, a mouse or a finger into a heading. */
export class Controls {
  /**
   * @param {import("./painter.js").Painter} painter
   * @param {() => void} onFlare
   */
  constructor(painter, onFlare) {
    /** @type {Set<string>} */
    this.held = new Set();
    /** @type {Point | null} */
    this.target = null;

    addEventListener("keydown", ({ code, repeat }) => {
      this.held.add(code);
      this.target = null;
      if (FLARE_KEYS.includes(code) && !repeat) onFlare();
    });
    addEventListener("keyup", ({ code }) => this.held.delete(code));
    addEventListener("blur", () => this.held.clear());

    const aim = (/** @type {PointerEvent} */ event) => {
      if (event.isPrimary) this.target = painter.toWorld(event);
    };
    addEventListener("pointermove", aim);
    addEventListener("pointerdown", (event) => {
      aim(event);
      onFlare();
    });
  }

  /**
   * @param {Point} from
   * @returns {Point} No longer than 1.
   */
  heading(from) {
    const pressed = (/** @type {string[]} */ codes) => Number(codes.some((c) => this.held.has(c)));
    const { target } = this;
    const x = target
      ? (target.x - from.x) / BRAKING_DISTANCE
      : pressed(KEYS.right) - pressed(KEYS.left);
    const y = target
      ? (target.y - from.y) / BRAKING_DISTANCE
      : pressed(KEYS.down) - pressed(KEYS.up);
    const length = Math.max(1, Math.hypot(x, y));
    return { x: x / length, y: y / length };
  }
}
