import { toJson } from "./json.js";

/**
 * Those of docs/http-api.md, and two for when the broker did not answer. More may be added.
 * @typedef {"unreachable" | "unexpected_reply" | "invalid_body" | "missing_fields" | "bad_request"
 *   | "missing_auth" | "invalid_auth" | "invalid_api_key" | "forbidden" | "wrong_game"
 *   | "origin_not_allowed" | "private_address" | "seat_gone" | "room_locked" | "password_required"
 *   | "wrong_password" | "in_audience" | "session_not_found" | "player_not_found"
 *   | "pairing_not_found" | "not_found" | "timeout" | "session_full" | "not_cloud_rendered"
 *   | "not_streaming" | "session_ended" | "payload_too_large" | "rate_limited" | "too_many_guesses"
 *   | "too_many_sessions" | "too_many_streams" | "too_many_followers" | "budget_exhausted"
 *   | "backlog_full" | "screen_stalled" | "renderers_full" | "chromium_missing"
 *   | "rendering_disabled" | "store_unavailable" | "invalid_code" | "recipient_not_found"
 *   | "player_away" | "player_present" | "nobody_to_ask" | "claim_not_found" | "code_hidden"
 *   | "notification_not_found" | "idempotency_key_reused" | "outbox_full" | (string & {})} ErrorCode
 */

/** @typedef {{ token?: string, body?: unknown, keepalive?: boolean, signal?: AbortSignal, headers?: Record<string, string> }} CallOptions */

/** A failed call. `status` is 0 when no answer came. */
export class BrokerError extends Error {
  /** @param {{ code: ErrorCode, message: string, status: number, retryAfter?: number }} failure */
  constructor({ code, message, status, retryAfter }) {
    super(message);
    this.name = "BrokerError";
    /** @type {ErrorCode} */
    this.code = code;
    this.status = status;
    /** Seconds to wait before trying again, when the broker said. */
    this.retryAfter = retryAfter;
  }
}

/**
 * The URL of an API route, keeping any sub-path that the broker sits under.
 * @param {string} brokerUrl
 * @param {string} route Such as `/cast/join`.
 */
export function apiUrl(brokerUrl, route) {
  return `${String(brokerUrl).replace(/\/+$/, "")}/api/v1${route}`;
}

/**
 * Calls the broker and returns its JSON reply, or throws a {@link BrokerError}.
 * @param {string} method
 * @param {string} url
 * @param {CallOptions} [options]
 * @returns {Promise<any>}
 */
export async function callApi(method, url, options) {
  const response = await fetchApi(method, url, options);
  const reply = await response.json().catch(() => undefined);
  if (response.ok && reply) return reply;
  throw failureOf(response, reply);
}

/**
 * @param {string} method
 * @param {string} url
 * @param {CallOptions} [options]
 */
export function fetchApi(method, url, { token, body, keepalive, signal, headers = {} } = {}) {
  if (token) headers.Authorization = `Bearer ${token}`;
  if (body !== undefined) headers["Content-Type"] = "application/json";

  const text = body === undefined ? body : toJson(body);
  return fetch(url, { method, headers, keepalive, signal, body: text }).catch(() => {
    const message = "The broker cannot be reached. Check the network and the game's origins.";
    throw new BrokerError({ code: "unreachable", message, status: 0 });
  });
}

/**
 * @param {Response} response
 * @param {any} reply Its JSON, if it had any.
 */
export function failureOf(response, reply) {
  const { status } = response;
  const {
    code = "unexpected_reply",
    message = `Something other than the broker answered, with HTTP ${status}. Check its URL.`,
  } = (reply && reply.error) || {};
  const retryAfter = Number(response.headers.get("Retry-After")) || undefined;
  return new BrokerError({ code, message, status, retryAfter });
}
