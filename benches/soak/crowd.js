// Rooms in light play, whose players come and go. Each socket is the SDK's, with its backoff.
import { WebSocket } from "ws";
import { localNow } from "../../sdk/internal/common/clock.js";
import { BrokerSocket } from "../../sdk/internal/transport/socket.js";
import { GAME } from "./rig.js";

export const PLAYERS_A_ROOM = 4;
/** The mean seconds between two of each thing, for one player or one room. */
export const EVERY = { press: 4, state: 3, reconnect: 100, replace: 180 };
const TICK_MS = 50;
const OPENED_AT_ONCE = 16;

const pick = (list) => list[Math.floor(Math.random() * list.length)];

class Socket extends BrokerSocket {
  /** The SDK's probe for a faulty proxy would cost this one process more than all else. */
  async diagnose() {}
}

export class Crowd {
  rooms = [];
  counts = { pressed: 0, heard: 0, reconnected: 0, replaced: 0, dropped: 0 };
  /** What should never happen: error frames, failed calls, and sockets told not to come back. */
  troubles = [];
  #replacing = new Set();
  #owed = { press: 0, state: 0, reconnect: 0, replace: 0 };
  #playing;

  constructor(scope, rig) {
    this.rig = rig;
    const polling = setInterval(() => {
      const now = localNow();
      for (const room of this.rooms) for (const socket of room.sockets) socket.poll(now);
    }, TICK_MS);
    scope.after(() => {
      for (const timer of [polling, this.#playing]) clearInterval(timer);
      for (const socket of this.sockets) socket.close();
    });
  }

  get sockets() {
    return this.rooms.flatMap((room) => room.sockets);
  }

  get connected() {
    return this.sockets.filter((socket) => socket.connected).length;
  }

  async gather(count) {
    let next = 0;
    const openSome = async () => {
      while (next < count) {
        const door = this.rig.doors[next++ % this.rig.doors.length];
        this.rooms.push(await this.#open({ door }));
      }
    };
    await Promise.all(Array.from({ length: OPENED_AT_ONCE }, openSome));
  }

  /** Plays from now on. Without `churn`, nobody leaves. */
  async play({ churn }) {
    clearInterval(this.#playing);
    let last = localNow();
    this.#playing = setInterval(() => {
      const roomSeconds = (this.rooms.length * (localNow() - last)) / 1000;
      last = localNow();
      this.#repeat("press", roomSeconds * PLAYERS_A_ROOM, (room) => this.press(room));
      this.#repeat("state", roomSeconds, (room) => room.screen.send({ type: "state", data: last }));
      if (!churn) return;
      this.#repeat("reconnect", roomSeconds * PLAYERS_A_ROOM, (room) => this.#cut(room));
      this.#repeat("replace", roomSeconds, (room) => this.#replace(room));
    }, TICK_MS);
    await Promise.all(this.#replacing);
  }

  press(room) {
    const player = pick(room.players);
    if (!player.connected || !room.screen.connected) return;
    player.send({ type: "input", inputType: "press", inputData: ++this.counts.pressed });
  }

  #repeat(name, seconds, act) {
    for (this.#owed[name] += seconds / EVERY[name]; this.#owed[name] >= 1; this.#owed[name]--) {
      const room = pick(this.rooms);
      if (!room.isEnding) act(room);
    }
  }

  #cut(room) {
    const player = pick(room.players);
    if (!player.connected || player.socket.readyState !== WebSocket.OPEN) return;
    this.counts.reconnected++;
    player.socket.terminate();
  }

  #replace(room) {
    room.isEnding = true;
    const replacing = this.#call(room, "DELETE", room.path)
      .then(() => this.#open(room))
      .then(() => this.counts.replaced++)
      .catch((error) => this.troubles.push(`a call failed: ${error.code ?? error.message}`))
      .finally(() => this.#replacing.delete(replacing));
    this.#replacing.add(replacing);
  }

  #call({ door }, method, path, body) {
    return this.rig.nodes[0].call.call({ url: door }, method, path, this.rig.key, body);
  }

  /** Gives `room` a new session, and new sockets. */
  async #open(room) {
    const session = await this.#call(room, "POST", "/cast/session", GAME);
    const path = `/cast/session/${session.sessionId}`;
    const seats = [];
    while (seats.length < PLAYERS_A_ROOM) {
      seats.push(await this.#call(room, "POST", `${path}/players`, {}));
    }
    for (const socket of room.sockets ?? []) socket.close();
    const screen = this.#connect(room, session.socketUrl, session.receiverToken);
    const players = seats.map((seat) => this.#connect(room, seat.socketUrl, seat.sessionToken));
    const sockets = [screen, ...players];
    return Object.assign(room, { path, screen, players, sockets, isEnding: false });
  }

  #connect(room, url, token) {
    const socket = new Socket({
      url,
      hello: () => ({ token }),
      openSocket: (to) => new WebSocket(to, { perMessageDeflate: false }).on("error", () => {}),
      onFrame: ({ type, code }) => {
        if (type === "welcome") socket.welcomedAt = performance.now();
        if (type === "error" && !room.isEnding) this.troubles.push(`an error frame: ${code}`);
        if (type !== "input") return;
        this.counts.heard++;
        room.heardAt = performance.now();
      },
      onDown: () => this.counts.dropped++,
      onEnd: (reason) => {
        socket.close();
        if (!room.isEnding) this.troubles.push(`a socket was sent away: ${reason}`);
      },
    });
    return socket;
  }
}
