// The phone's side of a cast session. docs/sdk.md is the reference.
import { apiUrl, callApi } from "./internal/api.js";
import { facade } from "./internal/facade.js";
import { PlayerClient } from "./internal/player/client.js";
import { seatOfThisPage } from "./internal/player/seat.js";

/**
 * @typedef {object} PlayerMethods
 * @property {import("./internal/types.js").On<import("./internal/types.js").PlayerEvents>} on
 * @property {(inputType: string, inputData?: any, options?: { latest?: boolean }) => void} send
 *   Reaches each screen once, in order. With `latest`, a newer one of its type may replace it.
 * @property {(id: string, pressed: boolean) => void} button
 * @property {(x: number, y: number, id?: string) => void} stick Each axis runs from -1 to 1.
 * @property {() => number} now The screen's clock, in milliseconds.
 * @property {() => void} leave Gives the seat up.
 * @property {() => void} close Disconnects, and keeps the seat.
 */

/** @typedef {Readonly<import("./internal/types.js").PlayerFacts> & PlayerMethods} Player */

/**
 * @typedef {object} JoinReply
 * @property {string} sessionId
 * @property {string} playerId
 * @property {string} sessionToken
 * @property {string} socketUrl
 * @property {string} name
 * @property {number} slot
 * @property {string} [controllerUrl]
 */

/**
 * Takes a seat by join code. Throws an error with `code`, `status` and `retryAfter`.
 * @param {{ brokerUrl: string, code: string, name?: string }} request
 * @returns {Promise<JoinReply>}
 */
export function joinSession({ brokerUrl, code, name }) {
  return callApi("POST", apiUrl(brokerUrl, "/cast/join"), { body: { code, name } });
}

/**
 * Connects a seat, and keeps it connected. Input can be sent at once.
 * @param {{ socketUrl: string, sessionToken: string }} [seat] By default, the one that the join page passed.
 * @returns {Player}
 */
export function connectPlayer({ socketUrl, sessionToken } = seatOfThisPage()) {
  if (!socketUrl || !sessionToken)
    throw new TypeError("A seat has a socketUrl and a sessionToken.");
  const client = new PlayerClient({ socketUrl, sessionToken });
  /** @type {PlayerMethods} */
  const methods = {
    on: (name, listener) => client.events.on(name, listener),
    send: (inputType, inputData, { latest } = {}) => client.send(inputType, inputData, !!latest),
    button: (id, pressed) => client.button(id, !!pressed),
    stick: (x, y, id) =>
      client.send(id == null ? "stick" : `stick:${id}`, { x: toAxis(x), y: toAxis(y) }, true),
    now: () => client.now(),
    leave: () => client.leave(),
    close: () => client.close(),
  };
  return facade(client.facts, methods);
}

/** @param {number} value */
function toAxis(value) {
  return Math.round(Math.max(-1, Math.min(1, value)) * 1000) / 1000 || 0;
}
