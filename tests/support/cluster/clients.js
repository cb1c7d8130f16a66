// Players and screens that run in this process: the SDK's, which press and count, and plain ones.
import assert from "node:assert/strict";
import { WebSocket } from "ws";
import { connectPlayer } from "../../../sdk/player.js";
import { connectScreen } from "../../../sdk/screen.js";
import { range } from "../sdk/devices.js";
import { until } from "../wait.js";

// As in a browser, an error that nobody listens for is only followed by a close.
globalThis.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    this.on("error", () => {});
  }
};

/** A socket URL that leads to `node` while it is up, and otherwise through nginx. */
export function at(node, socketUrl) {
  const url = Object.assign(new URL(socketUrl), { port: node.port });
  // With --node-url, it is the fallback that leads to nginx.
  if (!url.searchParams.has("fallback")) url.searchParams.set("fallback", socketUrl);
  return url.href;
}

/** Waits for an SDK client to connect, and keeps its gaps and the times that it lost its socket. */
export async function watch(t, client) {
  t.after(() => client.close());
  const watched = { client, drops: 0, gaps: [] };
  client.on("status", (status) => (watched.drops += status === "reconnecting"));
  client.on("gap", (gap) => watched.gaps.push(gap));
  await until("a welcome", () => client.status === "connected");
  return watched;
}

/** A player who presses 1, 2, 3 and so on until stopped, whatever happens to the cluster. */
export async function startPresser(t, seat, everyMs = 10) {
  const presser = Object.assign(await watch(t, connectPlayer(seat)), { sent: 0 });
  const timer = setInterval(() => presser.client.send("press", ++presser.sent), everyMs);
  presser.stop = () => clearInterval(timer);
  t.after(presser.stop);
  return presser;
}

class Party {
  players = [];
  #presses = [];

  constructor(session, screen) {
    Object.assign(this, { session, screen });
    screen.client.on("input", (input) => this.#presses.push(input));
  }

  get drops() {
    return [this.screen, ...this.players].map(({ drops }) => drops);
  }

  #numbersFrom({ client }) {
    return this.#presses.filter(({ from }) => from === client.id).map((it) => it.inputData);
  }

  async #arrives(player, number) {
    await until(`press ${number} of ${player.client.name}`, () => {
      for (const { client } of [player, this.screen]) assert.notEqual(client.status, "ended");
      return this.#numbersFrom(player).includes(number);
    });
  }

  /** Waits until the screen has presses that each player has not made yet. */
  playsOn(more = 20) {
    return Promise.all(this.players.map((player) => this.#arrives(player, player.sent + more)));
  }

  /** The same, for the first player alone. */
  firstPlaysOn(more = 20) {
    return this.#arrives(this.players[0], this.players[0].sent + more);
  }

  /** Stops the pressing, and checks that each press arrived once and in order. */
  async count() {
    await this.playsOn();
    for (const player of this.players) player.stop();
    for (const player of this.players) {
      await this.#arrives(player, player.sent);
      assert.deepEqual(this.#numbersFrom(player), range(1, player.sent));
      assert.deepEqual([...player.gaps, ...this.screen.gaps], []);
    }
  }
}

/**
 * A room in full play, with its screen and each player on the node given, or else wherever
 * `socketUrl` leads. The screen comes first, so its node is the home, unless `session` has one.
 */
export async function startParty(t, cluster, { screen, players, session }) {
  session ??= await cluster.createSession({ directPath: false });
  const place = (node, { socketUrl }) => (node ? at(node, socketUrl) : socketUrl);
  const address = { socketUrl: place(screen, session), token: session.receiverToken };
  const party = new Party(session, await watch(t, connectScreen(address)));
  for (const node of players) {
    const seat = await cluster.call("POST", "/cast/join", null, { code: session.joinCode });
    party.players.push(await startPresser(t, { ...seat, socketUrl: place(node, seat) }));
  }
  await party.playsOn();
  return party;
}
