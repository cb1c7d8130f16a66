// A room in memory, for a game's unit tests. docs/sdk.md is the reference.
import { hostControls } from "./internal/player/host-controls.js";
import { openPlayer } from "./internal/player/open.js";
import { openScreen } from "./internal/screen/client.js";
import { withValidation } from "./internal/screen/validation.js";
import { asJson, randomId } from "./internal/transport/wire.js";
import { MemoryBroker, SCREEN_TOKEN } from "./testing/broker.js";
import { Network } from "./testing/network.js";
import { HOST, answer } from "./testing/routes.js";

/** @typedef {import("./player.js").Player} Player */
/** @typedef {import("./testing/broker.js").RoomOptions} RoomOptions */

/**
 * @typedef {object} TestRoom
 * @property {import("./screen.js").Screen} screen Give it to the game. It connects a moment later.
 * @property {(player?: { name?: string, password?: string }) => Promise<Player>} join
 *   Resolves once everyone knows of them, and rejects as `joinSession` does.
 * @property {() => Promise<void>} settle Resolves once all that was sent has arrived.
 * @property {(player: Player) => Promise<void>} disconnect Takes their network away.
 * @property {(player: Player) => Promise<void>} reconnect
 * @property {(player: Player) => Promise<Player | null>} claim
 *   Another phone asks for a disconnected player's seat. Resolves to it, or to null if refused.
 * @property {Player["host"] & { send(data: unknown, to?: string): Promise<unknown> }} server
 *   What the game's server could do with its key.
 * @property {() => void} close Stops every timer.
 */

/**
 * The SDK's real screen and players, joined by a broker that lives in memory.
 * @param {RoomOptions} [options] As for creating a session.
 * @returns {TestRoom}
 */
export function createRoom(options = {}) {
  const broker = new MemoryBroker(options);
  const network = new Network(broker);
  const socketUrl = `memory:${randomId()}/socket`;
  const settle = () => network.settle();
  /** @type {Map<Player, string>} */
  const tokens = new Map();
  const screen = withValidation(
    openScreen({ socketUrl, token: SCREEN_TOKEN, openSocket: () => network.open(SCREEN_TOKEN) }),
  );

  /** @type {(token: string, method: string, route: string, body?: unknown) => Promise<any>} */
  async function call(token, method, route, body = {}) {
    await settle();
    const reply = answer(broker, token, `${method} ${route}`, asJson(body));
    await settle();
    return reply;
  }

  /** @param {Player} player */
  function tokenOf(player) {
    const token = tokens.get(player);
    if (!token) throw new TypeError("This is not a player that the room's join() gave.");
    return token;
  }

  /** @param {string} sessionToken */
  async function connect(sessionToken) {
    const player = openPlayer(
      { socketUrl, sessionToken, openSocket: () => network.open(sessionToken) },
      (method, url, { body } = {}) => call(sessionToken, method, url.replace(/^[^/]*/, ""), body),
    );
    tokens.set(player, sessionToken);
    await settle();
    return player;
  }

  return {
    screen,
    settle,
    async join({ name, password } = {}) {
      await settle();
      return connect(broker.admit(name, password));
    },
    async claim(player) {
      await settle();
      const sessionToken = tokenOf(player);
      if (!(await broker.claims.add(sessionToken))) return null;
      player.close();
      network.plugIn(sessionToken);
      return connect(sessionToken);
    },
    async disconnect(player) {
      await settle();
      network.unplug(tokenOf(player));
      await settle();
    },
    async reconnect(player) {
      network.plugIn(tokenOf(player));
      await settle();
    },
    server: {
      ...hostControls((method, route, body) => call(HOST, method, route, body)),
      send: (data, to) => call(HOST, "POST", "/messages", { data, to }),
    },
    close() {
      for (const client of [screen, ...tokens.keys()]) client.close();
      broker.end();
    },
  };
}
