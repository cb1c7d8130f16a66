// A typed client for the broker's REST API, for a game's server. docs/sdk.md is the reference.
import { apiUrl, callApi } from "./internal/transport/api.js";
import { accountRoutes } from "./server/accounts.js";
import { castRoutes } from "./server/cast.js";
import { notificationRoutes } from "./server/notifications.js";
import { streamRoutes } from "./server/stream.js";

export { BrokerError } from "./internal/transport/api.js";

/** @typedef {import("./internal/transport/api.js").ErrorCode} ErrorCode */
/** @typedef {import("./server/cast.js").SessionRequest} SessionRequest */
/** @typedef {import("./server/cast.js").CreatedSession} CreatedSession */
/** @typedef {import("./server/cast.js").SessionReport} SessionReport */
/** @typedef {import("./server/follow.js").SessionEvent} SessionEvent */
/** @typedef {import("./server/stream.js").StreamRequest} StreamRequest */
/** @typedef {import("./server/stream.js").CreatedStream} CreatedStream */
/** @typedef {import("./server/stream.js").StreamReport} StreamReport */
/** @typedef {import("./server/notifications.js").NotificationRequest} NotificationRequest */
/** @typedef {import("./server/notifications.js").NotificationReport} NotificationReport */
/**
 * @typedef {object} BrokerClient
 * @property {ReturnType<typeof castRoutes>} cast
 * @property {ReturnType<typeof streamRoutes>} stream
 * @property {ReturnType<typeof accountRoutes>} accounts
 * @property {ReturnType<typeof notificationRoutes>} notifications
 */

/**
 * Every call returns a promise, which rejects with a `BrokerError`.
 * @param {object} options
 * @param {string} options.brokerUrl
 * @param {string} [options.key] The game's key, or a token for what that token may do.
 * @param {number} [options.timeout] The milliseconds that a call may take.
 * @returns {BrokerClient}
 */
export function createClient({ brokerUrl, key, timeout = 30000 }) {
  if (!/^https?:\/\//.test(brokerUrl)) {
    throw new TypeError("brokerUrl must be the broker's http:// or https:// URL.");
  }
  /** @type {import("./server/call.js").Call} */
  const call = (method, route, body, token = key, headers) =>
    callApi(method, apiUrl(brokerUrl, route), {
      token,
      body,
      headers,
      signal: AbortSignal.timeout(timeout),
    });
  return {
    cast: castRoutes(call, { brokerUrl, key, timeout }),
    stream: streamRoutes(call),
    accounts: accountRoutes(call),
    notifications: notificationRoutes(call),
  };
}
