// The exchange by which a receiver page takes a session. docs/tv.md has the messages.
import { parseFrame } from "../internal/transport/wire.js";
import { failure } from "./failure.js";

const REPEAT_MS = 1000;
const ATTEMPTS = 30;

/**
 * @typedef {object} Channel
 * @property {() => boolean} isLost
 * @property {(message: object) => void} send
 * @property {(listener: (text: unknown) => void) => () => void} listen
 */

/** @param {string} receiverUrl */
export const loadMessage = (receiverUrl) => ({ type: "LOAD_SESSION", receiverUrl });

/**
 * Asks until the page answers, since one that is still loading hears nothing.
 * @param {Channel} channel @param {string} receiverUrl
 * @returns {Promise<void>}
 */
export function loadSession(channel, receiverUrl) {
  return new Promise((resolve, reject) => {
    let attempts = 0;
    const timer = setInterval(ask, REPEAT_MS);
    const stopListening = channel.listen((text) => {
      const { type, message } = parseFrame(text) || {};
      if (type === "SESSION_LOADED") finish();
      if (type === "SESSION_REFUSED") finish(failure("refused", String(message)));
    });

    function ask() {
      if (channel.isLost()) finish(failure("device_error", "The TV hung up."));
      else if (attempts++ < ATTEMPTS) channel.send(loadMessage(receiverUrl));
      else finish(failure("timeout", "The TV has not answered. Check that it is online."));
    }

    /** @param {Error} [error] */
    function finish(error) {
      clearInterval(timer);
      stopListening();
      if (error) reject(error);
      else resolve();
    }

    ask();
  });
}
