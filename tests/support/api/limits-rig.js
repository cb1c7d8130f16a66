// A broker with little memory and CPU time, and clients that put what happened into one line.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { connect } from "node:net";
import { availableParallelism } from "node:os";
import { text } from "node:stream/consumers";
import { WebSocket } from "ws";
import { startBroker } from "../broker.js";
import { createAuthority } from "../network/tls.js";
import { ORIGIN, QUIZ } from "../rooms/quiz.js";
import { until } from "../wait.js";

/** Each relay and runtime thread has a stack, which counts as data. */
const MEMORY_BYTES = 256e6 + 8e6 * availableParallelism();
const CPU_SECONDS = 120;

export const OK = "ok";

class Rig {
  #agent = new Agent({ keepAlive: true, timeout: 20_000 });
  #addresses = 0;

  constructor(t, broker) {
    Object.assign(this, { t, broker, key: broker.createKey("quiz", ORIGIN) });
    t.after(() => this.#agent.destroy());
  }

  /** Calls come from here by `X-Forwarded-For`, so that no case uses up another's allowance. */
  newAddress() {
    return `192.0.2.${++this.#addresses}`;
  }

  /** `outcome` is "ok", or the status, the code and the message. A string `body` goes as it is. */
  async call(method, path, bearer, body, headers = {}) {
    const url = path.startsWith("http") ? path : `${this.broker.url}/api/v1${path}`;
    if (bearer) headers = { ...headers, authorization: `Bearer ${bearer}` };
    const call = request(url, { method, headers, agent: this.#agent }).on("error", () => {});
    call.end(typeof body === "object" ? JSON.stringify(body) : body);
    const [response] = await once(call, "response");
    const reply = JSON.parse(await text(response));
    const { statusCode: status } = response;
    if (status === 429 && !response.headers["retry-after"]) return { outcome: "no Retry-After" };
    const { code, message } = reply.error ?? {};
    return { ...reply, outcome: status === 200 ? OK : `${status} ${code}: ${message}` };
  }

  post(...request) {
    return this.call("POST", ...request);
  }

  async session(options) {
    const session = await this.post("/cast/session", this.key, { ...QUIZ, ...options });
    return { ...session, path: `/cast/session/${session.sessionId}` };
  }

  /** A stream with no Chromium behind it. */
  async stream() {
    const stream = await this.post("/stream/session", this.key, { renderer: "native" });
    return { ...stream, path: `/stream/session/${stream.sessionId}` };
  }

  async user() {
    return (await this.post("/auth/anonymous")).sessionToken;
  }

  /** `heard` has each error, warning, welcome, pong and close, as a line. */
  async socket(url, token) {
    const socket = Object.assign(new WebSocket(url), { heard: [] });
    this.t.after(() => socket.terminate());
    socket.on("error", () => {});
    socket.on("close", (code) => socket.heard.push(`close ${code}`));
    socket.on("message", (frame) => {
      const { type, code = type, message } = JSON.parse(frame);
      if (type === "welcome" || type === "pong") socket.heard.push(OK);
      else if (message && code !== "rate_limited") socket.heard.push(`${code}: ${message}`);
    });
    socket.next = () => until("an answer", () => socket.heard.shift());
    await once(socket, "open");
    if (!token) return socket;
    socket.send(JSON.stringify({ type: "hello", token }));
    return Object.assign(socket, { outcome: await socket.next() });
  }

  async player() {
    const seat = await this.post(`${(await this.session()).path}/players`, this.key);
    return this.socket(seat.socketUrl, seat.sessionToken);
  }

  async screen() {
    const session = await this.session();
    return this.socket(session.socketUrl, session.receiverToken);
  }

  async viewer() {
    return this.socket((await this.stream()).signalingUrl);
  }

  /** Writes `first`, then `drop` five times a second. Gives all that came back before the close. */
  async raw(first, drop) {
    const socket = connect(this.broker.port, "127.0.0.1").on("error", () => {});
    this.t.after(() => socket.destroy());
    let answer = "";
    socket.on("data", (bytes) => (answer += bytes));
    socket.write(first);
    const dripping = drop && setInterval(() => socket.write(drop), 200);
    await new Promise((resolve) => socket.on("close", resolve));
    clearInterval(dripping);
    return answer.startsWith("HTTP/1.1 200") ? OK : answer || "closed";
  }
}

/** Sends one message in `pieces` fragments, and a ping to learn that the broker has read it. */
export async function outcomeOfFrame(opening, frame, pieces = 1) {
  const socket = await opening;
  const step = Math.ceil(frame.length / pieces);
  for (let at = 0; at < frame.length; at += step) {
    socket.send(frame.slice(at, at + step), { fin: at + step >= frame.length });
  }
  socket.send('{"type":"ping"}');
  return socket.next();
}

export async function startRig(t) {
  const { cert, key } = createAuthority(t).issue("broker");
  const args = ["--trusted-proxy=127.0.0.1", "--tls-cert", cert, "--tls-key", key];
  const broker = await startBroker(t, { args: [...args, "--allow-private-urls"] });
  const caps = [`--data=${MEMORY_BYTES}`, `--cpu=${CPU_SECONDS}`];
  execFileSync("prlimit", [`--pid=${broker.process.pid}`, ...caps]);
  return new Rig(t, broker);
}
