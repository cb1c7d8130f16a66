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
  const client = new PlayerClient(address);
  const sessionUrl = fallbackOf(address.socketUrl)
    .replace(/^ws/, "http")
    .replace(/\/socket(\?.*)?$/, "");
  /** @type {import("../common/types.js").PlayerMethods} */
  const methods = {
    on: (name, listener) => client.events.on(name, listener),
    send: (inputType, inputData, { latest } = {}) => client.send(inputType, inputData, !!latest),
    button: (id, pressed) => client.button(id, !!pressed),
    stick: (x, y, id) =>
      client.send(id == null ? "stick" : `stick:${id}`, { x: toAxis(x), y: toAxis(y) }, true),
    now: () => client.now(),
    leave: () => client.leave(),
    close: () => client.close(),
    host: hostControls((method, route, body) =>
      call(method, sessionUrl + route, { token: address.sessionToken, body }),
    ),
  };
  return facade(client.facts, methods);
}

/** @param {number} value */
function toAxis(value) {
  return Math.round(Math.max(-1, Math.min(1, value)) * 1000) / 1000 || 0;
}
