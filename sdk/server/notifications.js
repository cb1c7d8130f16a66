import { route } from "./call.js";

/**
 * @typedef {object} NotificationRequest
 * @property {{ gameUserId: string } | { deviceId: string }} recipient
 * @property {{ type?: string, title: string, body: string, data?: Record<string, unknown>, deepLink?: string }} notification
 */

/**
 * @typedef {object} Failure
 * @property {"no_devices" | "provider_not_configured" | "provider_refused" | "provider_unavailable"
 *   | "device_gone" | "unlinked" | "private_address" | "expired" | (string & {})} code
 * @property {string} message
 */

/** @typedef {"queued" | "delivered" | "failed"} DeliveryStatus */

/**
 * @typedef {object} NotificationReport
 * @property {string} id
 * @property {DeliveryStatus | "read"} status
 * @property {string | null} deliveredAt
 * @property {string | null} readAt
 * @property {Failure} [failure]
 * @property {{ deviceId: string, platform: "ios" | "android" | "web", status: DeliveryStatus, failure?: Failure }[]} devices
 */

/** @param {import("./call.js").Call} call */
export function notificationRoutes(call) {
  return {
    /** @type {(request: NotificationRequest, options?: { idempotencyKey?: string }) => Promise<NotificationReport>} */
    send: async (request, { idempotencyKey } = {}) =>
      call("POST", "/notifications/send", request, undefined, headersFor(idempotencyKey)),

    /** @type {(id: string) => Promise<NotificationReport>} */
    getStatus: async (id) => call("GET", route`/notifications/status/${id}`),
  };
}

/** @param {string | undefined} key */
function headersFor(key) {
  if (key === undefined) return undefined;
  // fetch would refuse such a header in a way that looks like a network failure.
  if (!/^[ -~]+$/.test(key)) throw new TypeError("idempotencyKey must be printable ASCII.");
  return { "Idempotency-Key": key };
}
