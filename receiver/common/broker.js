import { apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";

/** The pages are served at the broker's root, which may be a sub-path of its host. */
export const brokerUrl = new URL(".", location.href).href;

/**
 * @typedef {object} Room
 * @property {boolean} locked
 * @property {boolean} hasPassword
 * @property {boolean} codeHidden
 * @property {number} maxPlayers
 * @property {number} audience
 * @property {string} [joinCode]
 */

/**
 * @typedef {object} Session
 * @property {"created" | "active" | "terminated"} status
 * @property {string} [endReason]
 * @property {"local" | "cloud"} render
 * @property {string} gameUrl
 * @property {string} socketUrl
 * @property {string} [controllerUrl]
 * @property {number} maxPlayers
 * @property {{ name: string }[]} players
 * @property {Room} room
 * @property {string} joinCode  For screens and the host only.
 * @property {string} joinUrl  For screens and the host only.
 */

/**
 * @param {string} sessionId @param {string} token
 * @returns {Promise<Session>}
 */
export function getSession(sessionId, token) {
  return callApi("GET", sessionUrl(sessionId), { token });
}

/**
 * Where to watch a cloud-rendered session. It starts the stream if there is none.
 * @param {string} sessionId @param {string} token
 * @returns {Promise<import("../../sdk/internal/receiver-api/viewer.js").Address>}
 */
export function openStream(sessionId, token) {
  return callApi("POST", `${sessionUrl(sessionId)}/stream`, { token });
}

/**
 * Makes the TV that shows `pairingCode` a screen of the session.
 * @param {string} sessionId @param {string} token The host's. @param {string} pairingCode
 */
export function addScreen(sessionId, token, pairingCode) {
  return callApi("POST", `${sessionUrl(sessionId)}/screens`, { token, body: { pairingCode } });
}

/**
 * @typedef {object} CodeMeaning
 * @property {"join" | "pairing"} kind
 * @property {string} [joinCode]  The room's own, if a TV's code that has been claimed was given.
 * @property {{ playerId: string, name: string, slot: number }[]} [away]
 */

/**
 * What a typed code is for.
 * @param {string} code @param {string} [password] A room that has one lists who is away only for it.
 * @returns {Promise<CodeMeaning>}
 */
export function lookUpCode(code, password) {
  return callApi("POST", apiUrl(brokerUrl, "/cast/code"), { body: { code, password } });
}

/** @param {string} sessionId */
function sessionUrl(sessionId) {
  return apiUrl(brokerUrl, `/cast/session/${encodeURIComponent(sessionId)}`);
}

/**
 * Whether the broker itself said no for good, as opposed to being down or busy.
 * @param {{ code: string, status: number }} error
 */
export function isRefusal({ code, status }) {
  return code !== "unexpected_reply" && status >= 400 && status < 500 && status !== 429;
}
