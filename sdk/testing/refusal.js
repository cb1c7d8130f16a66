import { BrokerError } from "../internal/transport/api.js";

/**
 * @param {number} status
 * @param {import("../internal/transport/api.js").ErrorCode} code
 * @param {string} message
 */
export function refusal(status, code, message) {
  return new BrokerError({ status, code, message });
}
