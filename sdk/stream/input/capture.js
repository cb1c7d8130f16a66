import { isHidden } from "../../internal/common/page.js";
import { listen } from "../listen.js";
import { Gamepads } from "./gamepads.js";
import { Keyboard } from "./keyboard.js";
import { PointerLock } from "./pointer-lock.js";
import { Pointers } from "./pointers.js";

/**
 * @typedef {object} Outlet Where each device puts what it reads.
 * @property {(type: string, data: object) => boolean} send False if it was dropped.
 * @property {(event: Event) => void} consume Keeps a forwarded event from this page.
 */

/** Forwards every input device of one view. */
export class InputCapture {
  /**
   * @param {import("../view.js").View} view
   * @param {(input: import("../types.js").StreamInput) => boolean} sendInput
   * @param {() => boolean} bubbles Whether forwarded events go on to this page's listeners.
   */
  constructor(view, sendInput, bubbles) {
    /** @type {Outlet} */
    const outlet = {
      send: (type, data) => sendInput({ type, data }),
      consume(event) {
        event.preventDefault();
        if (!bubbles()) event.stopPropagation();
      },
    };
    this.outlet = outlet;
    this.lock = new PointerLock(view.root, outlet);
    this.keyboard = new Keyboard(view, outlet, this.lock);
    this.pointers = new Pointers(view, outlet, this.lock);
    this.gamepads = new Gamepads(outlet);

    const release = () => this.release();
    this.stops = [
      listen(view.root, {
        focusin: () => this.gamepads.claim(),
        focusout: ({ relatedTarget }) => view.root.contains(relatedTarget) || release(),
      }),
      listen(window, { blur: release, visibilitychange: () => isHidden() && release() }),
    ];
  }

  /** Lets go of everything, for when the matching "up" events will not be seen. */
  release() {
    this.keyboard.forget();
    this.pointers.forget();
    this.outlet.send("release", {});
  }

  /** For a renderer that may have missed input, or forgotten this viewer. */
  startAfresh() {
    this.release();
    this.gamepads.forget();
  }

  close() {
    this.release();
    for (const stop of this.stops) stop();
    for (const device of [this.lock, this.keyboard, this.pointers, this.gamepads]) device.close();
  }
}
