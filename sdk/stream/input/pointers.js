import { listen } from "../listen.js";
import { locate } from "./geometry.js";

/** The bit in `buttons` of each `button`. */
const BUTTON_BITS = [1, 4, 2, 8, 16];
const MAX_FINGERS = 10;
/** Pixels in a wheel's unit, by `deltaMode`: a pixel, a line, a page. */
const WHEEL_UNITS = [1, 40, 600];

/** @typedef {{ pointerId: number, position: { x: number, y: number } }} Finger */

/** Forwards the mouse, its wheel, pens and fingers. */
export class Pointers {
  /**
   * @param {import("../view.js").View} view
   * @param {import("./types.js").InputSink} sink
   * @param {import("./pointer-lock.js").PointerLock} lock
   */
  constructor(view, sink, lock) {
    this.view = view;
    this.sink = sink;
    this.lock = lock;
    /** The mouse buttons that the renderer was told are down. */
    this.buttons = 0;
    /** @type {Map<number, Finger>} By this browser's id. */
    this.fingers = new Map();

    const handle = (/** @type {PointerEvent} */ event) =>
      event.pointerType === "touch" ? this.handleFinger(event) : this.handleMouse(event);
    this.close = listen(view.root, {
      pointerdown: handle,
      pointermove: handle,
      pointerup: handle,
      pointercancel: handle,
      wheel: (event) => this.handleWheel(event),
      click: sink.consume,
      contextmenu: sink.consume,
      // These would move the focus, scroll, go back, zoom or select.
      mousedown: sink.consume,
      auxclick: sink.consume,
      touchstart: sink.consume,
    });
  }

  forget() {
    this.buttons = 0;
    this.fingers.clear();
  }

  /** @param {PointerEvent} event */
  handleMouse(event) {
    const { type, pointerType } = event;
    if (type === "pointerdown") {
      this.view.focus();
      this.lock.retry();
    }
    const place = this.placeOf(event);
    if (!place) return;
    if (type === "pointerdown") this.capture(event);
    if (type === "pointerdown" || this.buttons) this.sink.consume(event);

    // A second button gives no pointerdown or pointerup, only a move that names it.
    const pressed = type === "pointerdown" || this.buttons ? event.buttons : 0;
    const changed = pressed ^ this.buttons;
    this.buttons = pressed;
    BUTTON_BITS.forEach((bit, button) => {
      const action = pressed & bit ? "down" : "up";
      if (changed & bit) this.sink.send("pointer", { action, button, pointerType, ...place });
    });
    if (!changed && type === "pointermove" && (this.lock.held || !this.lock.wanted)) {
      this.sink.send("pointer", { action: "move", pointerType, ...place });
    }
  }

  /**
   * Where to tell the renderer that the mouse is, or null if it is not in the game.
   * @param {PointerEvent} event
   */
  placeOf(event) {
    if (this.lock.held && event.type === "pointermove") {
      return { movement: { x: event.movementX || 0, y: event.movementY || 0 } };
    }
    if (this.lock.wanted) return { movement: { x: 0, y: 0 } };
    const found = locate(this.view.video, event);
    return found && (found.inside || this.buttons) ? { position: found.position } : null;
  }

  /** @param {PointerEvent} event */
  handleFinger(event) {
    const action = event.type.slice("pointer".length);
    const found = locate(this.view.video, event);
    if (action === "down") {
      this.view.focus({ text: false });
      if (!found || !found.inside || this.fingers.size >= MAX_FINGERS) return;
      this.fingers.set(event.pointerId, { pointerId: this.freeId(), position: found.position });
    }
    const finger = this.fingers.get(event.pointerId);
    if (!finger) return;
    // A cancelled touch reports no position.
    if (found && action !== "cancel") finger.position = found.position;
    if (action === "up" || action === "cancel") this.fingers.delete(event.pointerId);
    this.sink.consume(event);
    this.sink.send("pointer", { action, pointerType: "touch", ...finger });
  }

  /** Browsers' own ids can be huge or negative, so each finger gets the lowest that is free. */
  freeId() {
    const taken = Array.from(this.fingers.values(), (finger) => finger.pointerId);
    let id = 0;
    while (taken.includes(id)) id++;
    return id;
  }

  /** @param {WheelEvent} event */
  handleWheel(event) {
    const found = locate(this.view.video, event);
    if (!found || !(found.inside || this.lock.held)) return;
    this.sink.consume(event);
    // Firefox gives pixels only if the deltas are read before the mode.
    const { deltaX, deltaY, deltaMode } = event;
    const unit = WHEEL_UNITS[deltaMode];
    const position = this.lock.wanted ? undefined : found.position;
    this.sink.send("wheel", { deltaX: deltaX * unit, deltaY: deltaY * unit, position });
  }

  /** @param {PointerEvent} event Followed from here on, even when it leaves the picture. */
  capture({ pointerId }) {
    try {
      this.view.root.setPointerCapture(pointerId);
    } catch (error) {
      // A locked pointer cannot be captured, and cannot leave either.
    }
  }
}
