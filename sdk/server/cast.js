import { route } from "./call.js";
import { follow } from "./follow.js";

/** @import { PlayerView, RoomView, ScreenView } from "../internal/frames.js" */
/** @import { JoinReply } from "../player.js" */
/** @import { Address, RenderOptions } from "../stream/api-types.js" */

/** @typedef {{ locked?: boolean, password?: string, codeHidden?: boolean }} Rules */

/**
 * @typedef {object} SessionOptions
 * @property {string} gameUrl The TV's page.
 * @property {string} [controllerUrl] The phones' page, in place of the built-in controller.
 * @property {number} [maxPlayers]
 * @property {boolean} [audience] Joiners past `maxPlayers` watch, and wait for a seat.
 * @property {number} [seatGrace] The seconds for which a seat is held once its socket has dropped.
 * @property {boolean} [firstPlayerHosts]
 * @property {boolean} [directPath]
 * @property {"local" | "cloud"} [render]
 * @property {RenderOptions} [renderOptions]
 * @property {"gamepad" | Record<string, string> | Record<string, string>[]} [controls]
 */

/** @typedef {SessionOptions & Rules & { gameId: string, sessionData?: unknown }} SessionRequest */

/**
 * @typedef {object} CreatedSession
 * @property {string} sessionId
 * @property {"created"} status
 * @property {string} receiverUrl Open it on the TV.
 * @property {string} receiverToken
 * @property {string} sessionToken The host's.
 * @property {string} joinCode
 * @property {string} joinUrl
 * @property {string} socketUrl
 * @property {string} expiresAt
 * @property {string} [castAppId]
 */

/**
 * @typedef {SessionOptions & {
 *   sessionId: string,
 *   status: "created" | "active" | "terminated",
 *   createdAt: string,
 *   lastActivityAt: string,
 *   expiresAt: string,
 *   players: PlayerView[],
 *   screens: ScreenView[],
 *   room?: RoomView,
 *   endReason?: string,
 *   joinCode?: string,
 *   joinUrl?: string,
 *   whepUrl?: string,
 *   spectatorUrl?: string,
 * }} SessionReport
 */

/** @typedef {{ pairingCode: string, pairUrl: string }} PairingCode */
/** @typedef {{ status: "paired", sessionId: string, screenId: string, receiverUrl: string }} Paired */

/**
 * @param {import("./call.js").Call} call
 * @param {import("./call.js").Broker} broker
 */
export function castRoutes(call, broker) {
  return {
    /** @type {(request: SessionRequest) => Promise<CreatedSession>} */
    createSession: (request) => call("POST", "/cast/session", request),

    /** @type {(sessionId: string) => Promise<SessionReport>} */
    getSession: async (id) => call("GET", route`/cast/session/${id}`),

    /** @type {(sessionId: string) => Promise<{ status: "terminated", sessionId: string }>} */
    endSession: async (id) => call("DELETE", route`/cast/session/${id}`),

    /** @type {(sessionId: string, input: { inputType: string, inputData: unknown, latest?: boolean }) => Promise<{ status: "delivered" | "queued", timestamp: string }>} */
    sendInput: (sessionId, input) => call("POST", "/cast/input", { ...input, sessionId }),

    /** @type {(request: { code: string, name?: string, password?: string }) => Promise<JoinReply>} */
    join: (request) => call("POST", "/cast/join", request, ""),

    /** @type {(sessionId: string, player?: { name?: string }) => Promise<JoinReply>} */
    addPlayer: async (id, player = {}) => call("POST", route`/cast/session/${id}/players`, player),

    /** @type {(sessionId: string, playerId: string) => Promise<{ status: string, playerId: string }>} */
    removePlayer: async (id, playerId) =>
      call("DELETE", route`/cast/session/${id}/players/${playerId}`),

    /** @type {(sessionId: string, rules: Rules) => Promise<RoomView>} */
    updateRoom: async (id, rules) => call("PATCH", route`/cast/session/${id}`, rules),

    /** @type {(sessionId: string) => Promise<{ joinCode: string, joinUrl: string }>} */
    renewCode: async (id) => call("POST", route`/cast/session/${id}/code`),

    /** @type {(sessionId: string) => Promise<{ receiverUrl: string, receiverToken: string }>} */
    revokeReceiver: async (id) => call("POST", route`/cast/session/${id}/receiver`),

    /** @type {(sessionId: string, playerId: string) => Promise<{ playerId: string }>} */
    handOver: async (id, playerId) => call("POST", route`/cast/session/${id}/host`, { playerId }),

    /** @type {(sessionId: string, data: unknown) => Promise<{ status: "stored" }>} */
    setState: async (id, data) => call("POST", route`/cast/session/${id}/state`, { data }),

    /** @type {(sessionId: string, data: unknown, to?: "players" | "screens" | (string & {})) => Promise<{ recipients: number }>} */
    sendMessage: async (id, data, to) =>
      call("POST", route`/cast/session/${id}/messages`, { data, to }),

    /** @type {(sessionId: string, options?: { signal?: AbortSignal }) => AsyncGenerator<import("./follow.js").SessionEvent, void>} */
    follow: (id, { signal } = {}) => follow(route`/cast/session/${id}`, call, broker, signal),

    /** @type {(sessionId: string) => Promise<Required<Address>>} */
    watch: async (id) => call("POST", route`/cast/session/${id}/stream`),

    /** @type {(sessionId: string, pairingCode: string) => Promise<{ screenId: string }>} */
    pairScreen: async (id, pairingCode) =>
      call("POST", route`/cast/session/${id}/screens`, { pairingCode }),

    /** @type {() => Promise<PairingCode & { pairingToken: string }>} */
    startPairing: () => call("POST", "/cast/pairing", undefined, ""),

    /** @type {(pairingToken: string) => Promise<Paired | (PairingCode & { status: "waiting" })>} */
    getPairing: (pairingToken) => call("GET", "/cast/pairing", undefined, pairingToken),
  };
}
