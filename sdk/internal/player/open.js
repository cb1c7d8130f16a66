import { facade } from "../common/facade.js";
import { callApi } from "../transport/api.js";
import { fallbackOf } from "../transport/fallback.js";
import { PlayerClient } from "./client.js";
import { hostControls } from "./host-controls.js";

/**
 * @param {import("./client.js").PlayerAddress} address
 * @param {typeof callApi} [call]
 * @returns {import("../common/types.js").Player}
 */
export function openPlayer(address, call = callApi) {
  const client = new PlayerClient(address, () => {
    if (typeof document === "undefined") return;
    // Few players are ever asked. If it cannot be loaded, the claim runs out unanswered.
    import("../../layout/host/claims.js").then(({ askAboutClaims }) => askAboutClaims(player));
  });
  const sessionUrl = fallbackOf(address.socketUrl)
    .replace(/^ws/, "http")
    .replace(/\/socket(\?.*)?$/, "");
  /** @type {Parameters<typeof hostControls>[0]} */
  const callSession = (method, route, body) =>
    call(method, sessionUrl + route, { token: address.sessionToken, body });
  /** @type {import("../common/types.js").PlayerMethods} */
  const methods = {
    on: (name, listener) => client.events.on(name, listener),
    send: (inputType, inputData, { latest } = {}) => client.send(inputType, inputData, !!latest),
    button: (id, pressed) => client.button(id, !!pressed),
    stick: (x, y, id) =>
      client.send(id == null ? "stick" : `stick:${id}`, { x: toAxis(x), y: toAxis(y) }, true),
    now: () => client.now(),
    answerClaim: (claimId, allow) =>
      callSession("POST", `/claims/${encodeURIComponent(claimId)}`, { allow: !!allow }),
    leave: () => client.leave(),
    close: () => client.close(),
    host: hostControls(callSession),
  };
  const player = facade(client.facts, methods);
  return player;
}

/** @param {number} value */
function toAxis(value) {
  return Math.round(Math.max(-1, Math.min(1, value)) * 1000) / 1000 || 0;
}
