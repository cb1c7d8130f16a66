// Performs recorded steps against a broker whose clock is set back, beside a game's own site.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { json } from "node:stream/consumers";
import { WebSocket } from "ws";
import { mailedSecret } from "../accounts/mail-folder.js";
import { binary, startBroker } from "../broker.js";
import { until } from "../wait.js";
import { fill } from "./shapes.js";

/** Frozen data names it, so it never changes. */
export const SITE = "http://127.0.0.1:8790";

function clockAt(time) {
  const library = execFileSync("faketime", ["-m", "-f", "+0", "printenv", "LD_PRELOAD"]);
  const seconds = Math.round((Date.parse(time) - Date.now()) / 1000);
  return {
    LD_PRELOAD: String(library).trim(),
    FAKETIME: seconds < 0 ? `${seconds}` : `+${seconds}`,
    FAKETIME_DONT_FAKE_MONOTONIC: "1",
  };
}

/** Each kind of step is a method, named by the step's `do`. */
class Stage {
  #sockets = {};
  /** What has arrived and is not yet taken, for each socket and for the site's `webhook`. */
  #inboxes = { webhook: [] };
  #association;

  constructor(t, broker, known) {
    Object.assign(this, { t, broker, known: { ...known } });
  }

  async perform(recorded) {
    const step = fill(recorded, { ...this.known, dataDir: this.broker.dataDir });
    const reply = await this[step.do](step);
    if (step.as) this.known[step.as] = reply?.body ?? reply;
    return reply;
  }

  run({ args }) {
    const env = { ...process.env, ...this.broker.env, CASTBROKER_DATA_DIR: this.broker.dataDir };
    return execFileSync(binary, args, { env, encoding: "utf8", stdio: "pipe" }).trim();
  }

  async call(step) {
    const response = await this.#fetch(step);
    return { status: response.status, body: await response.json() };
  }

  async follow(step) {
    const inbox = (this.#inboxes[step.on] = []);
    const lines = createInterface(Readable.fromWeb((await this.#fetch(step)).body));
    lines.on("error", () => {});
    lines.on("line", (line) => line.startsWith("data:") && inbox.push(JSON.parse(line.slice(5))));
  }

  /** The URL may name the port of the day that it was recorded. */
  async open({ on, url }) {
    const socket = new WebSocket(Object.assign(new URL(url), { port: this.broker.port }));
    this.t.after(() => socket.terminate());
    const inbox = (this.#inboxes[on] = []);
    socket.on("message", (text) => inbox.push(JSON.parse(text)));
    socket.on("close", (code) => inbox.push({ type: "(close)", code }));
    await once((this.#sockets[on] = socket), "open");
  }

  send({ on, frame }) {
    this.#sockets[on].send(JSON.stringify(frame));
  }

  take({ on, type }) {
    return until(`${type} on ${on}`, () => {
      const index = this.#inboxes[on].findIndex((frame) => frame.type === type);
      return index >= 0 && this.#inboxes[on].splice(index, 1)[0];
    });
  }

  readMail({ to }) {
    return mailedSecret(this.broker, to);
  }

  publish({ file }) {
    this.#association = file;
  }

  /** It refuses each webhook, which so stays in the outbox. */
  async startSite() {
    const site = createServer(async (request, response) => {
      if (request.method === "GET") return response.end(JSON.stringify(this.#association));
      this.#inboxes.webhook.push(await json(request).catch(() => ({})));
      response.writeHead(503).end();
    });
    await once(site.listen(new URL(SITE).port, "127.0.0.1"), "listening");
    this.t.after(() => site.close().closeAllConnections());
  }

  #fetch({ route, by, headers, body }) {
    const [method, path] = route.split(" ");
    return fetch(this.broker.url + path, {
      method,
      headers: { ...headers, ...(by && { authorization: `Bearer ${by}` }) },
      body: body && JSON.stringify(body),
    });
  }
}

/** Starts on a copy of the folder `data`, or else on nothing. */
export async function startStage(t, { clock, flags, data, known }) {
  const broker = await startBroker(t, { args: flags, env: clockAt(clock) });
  const stage = new Stage(t, broker, known);
  await stage.startSite();
  if (data) {
    await broker.kill();
    rmSync(broker.dataDir, { recursive: true });
    cpSync(data, broker.dataDir, { recursive: true });
    await broker.start();
  }
  return stage;
}
