// A cast socket with no SDK.
import { once } from "node:events";
import { WebSocket } from "ws";
import { until } from "../wait.js";

class PlainSocket extends WebSocket {
  frames = [];
  closed = new Promise((resolve) => this.on("close", resolve));
  #taken = new Set();

  constructor(url, options) {
    super(url, options);
    this.on("message", (text) => this.frames.push(JSON.parse(text)));
  }

  sendFrame(frame) {
    this.send(JSON.stringify(frame));
  }

  /** Waits for a frame of this type, and gives all of them so far. */
  gets(type) {
    return until(`a ${type} frame`, () => {
      const found = this.frames.filter((frame) => frame.type === type);
      return found.length > 0 && found;
    });
  }

  /** Waits for the oldest frame of this type that was not taken before. */
  take(type) {
    return until(`a ${type} frame`, () => {
      const found = this.frames.find((frame) => frame.type === type && !this.#taken.has(frame));
      if (found) this.#taken.add(found);
      return found;
    });
  }
}

/** Says hello, and keeps the `welcome`. `closed` resolves to the close code. */
export async function openSocket(t, url, token, options) {
  const socket = new PlainSocket(url, options);
  t.after(() => socket.terminate());
  await once(socket, "open");
  socket.sendFrame({ type: "hello", token });
  socket.welcome = await socket.take("welcome");
  return socket;
}
