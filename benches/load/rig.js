// A fresh broker with one game, and clients that cost the machine as little as they can.
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { WebSocket } from "ws";
import { startBroker } from "../../tests/support/broker.js";
import { ORIGIN, QUIZ } from "../../tests/support/rooms/quiz.js";
import { withScope } from "../stream/round.js";

/** For a broker that is slow, and not stuck. */
export const PATIENCE_MS = 300_000;

/** Resolves once it is welcomed. Later frames are read, and neither parsed nor kept. */
export async function connect({ socketUrl }, token) {
  const socket = new WebSocket(socketUrl, { skipUTF8Validation: true }).on("error", () => {});
  socket.closed = new Promise((resolve) => socket.on("close", resolve));
  socket.sendFrame = (frame) => socket.send(JSON.stringify(frame));
  await once(socket, "open");
  socket.sendFrame({ type: "hello", token });
  const [first] = await once(socket, "message", { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (JSON.parse(first).type !== "welcome") throw new Error(`a socket was refused: ${first}`);
  return socket;
}

/** Resolves once the broker has handled all that the socket has sent. */
export function roundTrip(socket) {
  return new Promise((resolve, reject) => {
    socket.on("message", function hear(text) {
      if (!text.includes('"pong"')) return;
      socket.off("message", hear);
      resolve();
    });
    socket.closed.then((code) => reject(new Error(`a socket was closed with ${code}`)));
    socket.sendFrame({ type: "ping" });
  });
}

class Rig {
  constructor(scope, broker) {
    Object.assign(this, { scope, broker, key: broker.createKey(QUIZ.gameId, ORIGIN) });
  }

  create(options) {
    return this.broker.call("POST", "/cast/session", this.key, { ...QUIZ, ...options });
  }

  end({ sessionId }) {
    return this.broker.call("DELETE", `/cast/session/${sessionId}`, this.key);
  }

  takePlace({ joinCode }) {
    return this.broker.call("POST", "/cast/join", null, { code: joinCode });
  }

  async join(session) {
    const place = await this.takePlace(session);
    return this.#keep(await connect(place, place.sessionToken));
  }

  async attachScreen(session) {
    return this.#keep(await connect(session, session.receiverToken));
  }

  #keep(socket) {
    this.scope.after(() => socket.terminate());
    return socket;
  }

  #ofEachThread(file) {
    const folder = `/proc/${this.broker.process.pid}/task`;
    return readdirSync(folder).flatMap((thread) => {
      try {
        return readFileSync(`${folder}/${thread}/${file}`, "latin1");
      } catch {
        return [];
      }
    });
  }

  /** From the scheduler, as the process's own count is in steps of 10 ms. */
  cpuSeconds() {
    return this.#ofEachThread("schedstat").reduce((sum, line) => sum + parseInt(line) / 1e9, 0);
  }

  /** The relay thread that has the room, by the rule of `SessionId::spread`. */
  threadOf({ sessionId }) {
    const threads = this.#ofEachThread("comm").filter((name) => /^relay-\d/.test(name)).length;
    if (threads === 0) throw new Error("the broker has no thread that is named as a relay's");
    return parseInt(sessionId.slice(0, 8), 16) % threads;
  }
}

export function withRig(binary, work) {
  return withScope(async (scope) => {
    const broker = await startBroker(scope, { program: [binary], args: ["--renderers=0"] });
    // A tidy stop would only keep the next turn waiting.
    scope.after(() => broker.kill());
    return work(new Rig(scope, broker));
  });
}
