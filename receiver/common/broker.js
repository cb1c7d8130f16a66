import { apiUrl, callApi } from "../../sdk/internal/api.js";

/** The pages are served at the broker's root, which may be a sub-path of its host. */
export const brokerUrl = new URL(".", location.href).href;

/**
 * @typedef {object} Session
 * @property {"created" | "active" | "terminated"} status
 * @property {string} gameUrl
 * @property {string} [controllerUrl]
 * @property {number} maxPlayers
 * @property {string} joinCode  For screens only.
 * @property {string} joinUrl  For screens only.
 */

/**
 * @param {string} sessionId @param {string} token
 * @returns {Promise<Session>}
 */
export function getSession(sessionId, token) {
  const url = apiUrl(brokerUrl, `/cast/session/${encodeURIComponent(sessionId)}`);
  return callApi("GET", url, { token });
}

/**
 * Whether the broker itself said no for good, as opposed to being down or busy.
 * @param {{ code: string, status: number }} error
 */
export function isRefusal({ code, status }) {
  return code !== "unexpected_reply" && status >= 400 && status < 500 && status !== 429;
}
