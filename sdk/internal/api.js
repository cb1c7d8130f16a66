/** A failed call. `status` is 0 when no answer came. */
export class BrokerError extends Error {
  /** @param {{ code: string, message: string, status: number, retryAfter?: number }} failure */
  constructor({ code, message, status, retryAfter }) {
    super(message);
    this.name = "BrokerError";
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
 * @param {{ token?: string, body?: unknown, keepalive?: boolean }} [options]
 * @returns {Promise<any>}
 */
export async function callApi(method, url, { token, body, keepalive } = {}) {
  /** @type {Record<string, string>} */
  const headers = {};
  if (token) headers.Authorization = `Bearer ${token}`;
  if (body !== undefined) headers["Content-Type"] = "application/json";

  const request = { method, headers, keepalive, body: JSON.stringify(body) };
  const response = await fetch(url, request).catch(() => {
    const message = "The broker cannot be reached. Check the network and the game's origins.";
    throw new BrokerError({ code: "unreachable", message, status: 0 });
  });
  const reply = await response.json().catch(() => undefined);
  if (response.ok && reply) return reply;

  const { status } = response;
  const {
    code = "unexpected_reply",
    message = `Something other than the broker answered, with HTTP ${status}. Check its URL.`,
  } = (reply && reply.error) || {};
  const retryAfter = Number(response.headers.get("Retry-After")) || undefined;
  throw new BrokerError({ code, message, status, retryAfter });
}
