import { isHidden } from "../../internal/common/page.js";
import { listen } from "../listen.js";
import { Gamepads } from "./gamepads.js";
import { Keyboard } from "./keyboard.js";
import { PointerLock } from "./pointer-lock.js";
import { Pointers } from "./pointers.js";

/** Forwards every input device of one view. */
export class InputCapture {
  /**
   * @param {import("../view.js").View} view
   * @param {(input: import("../types.js").StreamInput) => boolean} sendInput
   * @param {() => boolean} bubbles Whether forwarded events go on to this page's listeners.
   */
  constructor(view, sendInput, bubbles) {
    /** @type {import("./types.js").InputSink} */
    const sink = {
      send: (type, data) => sendInput({ type, data }),
      consume(event) {
        event.preventDefault();
        if (!bubbles()) event.stopPropagation();
      },
    };
    this.sink = sink;
    this.lock = new PointerLock(view.root, sink);
    this.keyboard = new Keyboard(view, sink, this.lock);
    this.pointers = new Pointers(view, sink, this.lock);
    this.gamepads = new Gamepads(sink);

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
    this.sink.send("release", {});
  }

  /** For a renderer that may have missed input, or forgotten this viewer. */
  reset() {
    this.release();
    this.gamepads.forget();
  }

  close() {
    this.release();
    for (const stop of this.stops) stop();
    for (const device of [this.lock, this.keyboard, this.pointers, this.gamepads]) device.close();
  }
}
