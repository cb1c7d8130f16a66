import { blankPlayerFacts, blankScreenFacts } from "../internal/common/facade.js";
import { hostControls } from "../internal/player/host-controls.js";
import { connectPlayer } from "../player.js";
import { connectScreen } from "../screen.js";

/** @type {import("./connection.js").Role<import("../player.js").Player>} */
export const PLAYER = {
  connect: connectPlayer,
  blank: blankPlayerFacts,
  // Not `claims`: a listener for those turns the SDK's own prompt off.
  events: ["layout", "audience", "screens"],
  delegate: (withLive) => ({
    ...forwardMethods(
      ["on", "send", "button", "stick", "now", "answerClaim", "leave", "close"],
      withLive,
    ),
    host: forwardMethods(Object.keys(hostControls(async () => {})), (use) =>
      withLive((player) => use(player.host)),
    ),
  }),
};

/** @type {import("./connection.js").Role<import("../screen.js").Screen>} */
export const SCREEN = {
  connect: connectScreen,
  blank: blankScreenFacts,
  events: ["pause", "resume"],
  delegate: (withLive) =>
    forwardMethods(
      ["on", "send", "setState", "setLayout", "vibrate", "showLobby", "now", "close"],
      withLive,
    ),
};

/**
 * @param {string[]} names
 * @param {(use: (target: any) => unknown) => unknown} withTarget
 */
function forwardMethods(names, withTarget) {
  /** @type {Record<string, (...values: unknown[]) => unknown>} */
  const methods = {};
  for (const name of names) {
    methods[name] = (...values) => withTarget((target) => target[name](...values));
  }
  return methods;
}
