import { NO_COLOR } from "./roster.js";

/**
 * What a game holds: `methods`, and a live, read-only view of `facts`. The rest stays private.
 * @template {object} Facts
 * @template {object} Methods
 * @param {Facts} facts
 * @param {Methods} methods
 * @returns {Readonly<Facts> & Methods}
 */
export function facade(facts, methods) {
  for (const name of /** @type {(keyof Facts)[]} */ (Object.keys(facts))) {
    Object.defineProperty(methods, name, { get: () => facts[name], enumerable: true });
  }
  return /** @type {Facts & Methods} */ (methods);
}

/** @returns {import("./types.js").PlayerFacts} */
export function blankPlayerFacts() {
  return {
    id: null,
    name: "",
    slot: null,
    color: NO_COLOR,
    isHost: false,
    players: [],
    sessionData: null,
    state: null,
    room: null,
    layout: null,
    audience: null,
    screens: 0,
    claims: [],
    status: "connecting",
    path: "relay",
    rtt: null,
  };
}

/** @returns {import("./types.js").ScreenFacts} */
export function blankScreenFacts() {
  return {
    players: [],
    sessionData: null,
    state: null,
    room: null,
    joinCode: null,
    paused: false,
    pausedBy: null,
    waitingFor: [],
    status: "connecting",
  };
}
