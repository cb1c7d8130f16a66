// The phone's side of a cast session. docs/sdk.md is the reference.
import { focusWhenTouched } from "./internal/common/page.js";
import { openPlayer } from "./internal/player/open.js";
import { seatOfThisPage } from "./internal/player/seat.js";
import { apiUrl, callApi } from "./internal/transport/api.js";

export { isolate } from "./internal/common/isolate.js";

/** @typedef {import("./internal/common/types.js").Player} Player */
/** @typedef {import("./internal/common/types.js").PlayerMethods} PlayerMethods */
/** @typedef {import("./internal/common/types.js").PlayerEvents} PlayerEvents */
/** @typedef {import("./internal/common/types.js").Seat} Seat */
/** @typedef {import("./internal/common/types.js").Room} Room */
/** @typedef {import("./internal/common/types.js").Claim} Claim */

/**
 * @typedef {object} JoinReply
 * @property {string} sessionId
 * @property {string} playerId
 * @property {string} sessionToken
 * @property {string} socketUrl
 * @property {string} name
 * @property {number} [slot] Absent in the audience.
 * @property {boolean} [audience]
 * @property {string} [controllerUrl]
 */

/**
 * Takes a seat by join code. Throws an error with `code`, `status` and `retryAfter`.
 * @param {{ brokerUrl: string, code: string, name?: string, password?: string }} request
 * @returns {Promise<JoinReply>}
 */
export function joinSession({ brokerUrl, code, name, password }) {
  return callApi("POST", apiUrl(brokerUrl, "/cast/join"), { body: { code, name, password } });
}

/**
 * Connects a seat, and keeps it connected. Input can be sent at once.
 * @param {{ socketUrl: string, sessionToken: string }} [seat] By default, the one that the join page passed.
 * @returns {Player}
 */
export function connectPlayer({ socketUrl, sessionToken } = seatOfThisPage()) {
  if (!socketUrl || !sessionToken)
    throw new TypeError("A seat has a socketUrl and a sessionToken.");
  focusWhenTouched();
  return openPlayer({ socketUrl, sessionToken });
}
