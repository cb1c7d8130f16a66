/** @typedef {import("../common/types.js").HostControls} HostControls */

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
    revokeReceiver: () => call("POST", "/receiver"),
    setState: (data) => call("POST", "/state", { data }),
    end: () => call("DELETE", ""),
  };
}
