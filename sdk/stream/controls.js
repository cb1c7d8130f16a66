import { streamError } from "./errors.js";

/**
 * What a canvas offers beside its props. It stays good when one stream replaces another.
 * @typedef {object} StreamControls
 * @property {import("./types.js").Stream["send"]} send
 * @property {import("./types.js").Stream["update"]} update
 * @property {import("./types.js").Stream["focus"]} focus
 * @property {() => void} restart Starts a new stream, such as after an error.
 */

/**
 * @param {() => import("./slot.js").StreamSlot | null} currentSlot
 * @returns {StreamControls}
 */
export function controlsOf(currentSlot) {
  function currentStream() {
    const slot = currentSlot();
    return slot && slot.stream;
  }
  return {
    send(input) {
      const stream = currentStream();
      return !!stream && stream.send(input);
    },
    async update(changes) {
      const stream = currentStream();
      if (!stream) throw streamError("no_stream", "This canvas is not showing a stream.");
      return stream.update(changes);
    },
    focus(options) {
      const stream = currentStream();
      if (stream) stream.focus(options);
    },
    restart() {
      const slot = currentSlot();
      if (slot) slot.restart();
    },
  };
}
