/**
 * What the host may do. For anyone else, each rejects with the code `forbidden`.
 * @typedef {object} HostControls
 * @property {(playerId: string) => Promise<unknown>} remove That seat's token stops working.
 * @property {(locked: boolean) => Promise<Room>} lock
 * @property {(password: string) => Promise<Room>} setPassword `""` removes it.
 * @property {(hidden: boolean) => Promise<Room>} hideCode
 * @property {() => Promise<{ joinCode: string, joinUrl: string }>} renewCode
 * @property {(playerId: string) => Promise<unknown>} handOver
 * @property {(pairingCode: string) => Promise<{ screenId: string }>} pairScreen Claims a TV at `/tv`.
 * @property {(data: any) => Promise<unknown>} setState
 * @property {() => Promise<unknown>} end Ends the session for everyone.
 */

/** @typedef {import("../common/types.js").Room} Room */

/**
 * @param {(method: string, route: string, body?: object) => Promise<any>} call Under the session's URL.
 * @returns {HostControls}
 */
export function hostControls(call) {
  return {
    remove: (playerId) => call("DELETE", `/players/${encodeURIComponent(playerId)}`),
    lock: (locked) => call("PATCH", "", { locked }),
    setPassword: (password) => call("PATCH", "", { password }),
    hideCode: (codeHidden) => call("PATCH", "", { codeHidden }),
    renewCode: () => call("POST", "/code"),
    handOver: (playerId) => call("POST", "/host", { playerId }),
    pairScreen: (pairingCode) => call("POST", "/screens", { pairingCode }),
    setState: (data) => call("POST", "/state", { data }),
    end: () => call("DELETE", ""),
  };
}
