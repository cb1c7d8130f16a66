// The TV's side of a cast session. docs/sdk.md is the reference.
import { joinHost } from "./internal/embed/guest.js";
import { portToParent } from "./internal/embed/port.js";
import { openScreen } from "./internal/screen/client.js";
import { withValidation } from "./internal/screen/validation.js";

export { isolate } from "./internal/common/isolate.js";

/** @typedef {import("./internal/common/types.js").Screen} Screen */
/** @typedef {import("./internal/common/types.js").Input} Input */
/** @typedef {import("./internal/common/types.js").ScreenEvents} ScreenEvents */
/** @typedef {import("./internal/common/types.js").Layout} Layout */
/** @typedef {import("./internal/common/types.js").Seat} Seat */
/** @typedef {import("./internal/common/types.js").Room} Room */
/** @typedef {{ receiverUrl?: string, socketUrl?: string, token?: string, receiverOrigin?: string }} ScreenOptions */

/**
 * Connects a game to its players. With no address, the game is taken to be framed by the receiver
 * page, which holds the socket; `receiverOrigin` then refuses any other parent.
 * @param {ScreenOptions} [options]
 * @returns {Screen}
 */
export function connectScreen(options = {}) {
  return withValidation(connect(options));
}

/** @param {ScreenOptions} options */
function connect({ receiverUrl, socketUrl, token, receiverOrigin = "*" }) {
  if (receiverUrl) return openScreen(addressIn(receiverUrl, socketUrl));
  if (socketUrl && token) return openScreen({ socketUrl, token });
  if (socketUrl || token) throw new TypeError("socketUrl and token go together.");
  if (typeof window !== "undefined") {
    // In a cloud-rendered session the page is not framed, and its renderer gives it a port.
    const { castbroker } = /** @type {any} */ (window);
    if (castbroker && castbroker.screenPort) return joinHost(castbroker.screenPort);
    if (window.parent !== window) return joinHost(portToParent(receiverOrigin));
  }
  const error = new Error(
    "This page is not in a receiver. Open the session's receiverUrl instead.",
  );
  throw Object.assign(error, { code: "no_receiver" });
}

/**
 * @param {string} receiverUrl
 * @param {string} [socketUrl] In place of the socket beside the receiver page.
 */
function addressIn(receiverUrl, socketUrl) {
  const url = new URL(receiverUrl);
  const sessionId = url.searchParams.get("session");
  const fragment = new URLSearchParams(url.hash.slice(1));
  const token = fragment.get("token");
  if (!sessionId || !token) throw new TypeError("receiverUrl needs its ?session= and its #token=.");
  const { href } = new URL(`api/v1/cast/session/${encodeURIComponent(sessionId)}/socket`, url);
  return {
    socketUrl: socketUrl || href.replace(/^http/, "ws"),
    token,
    screenId: fragment.get("screen"),
  };
}
