// A broker, a game's site with a page to render, and a browser to watch it in.
import { readFileSync } from "node:fs";
import { json } from "node:stream/consumers";
import { isDeepStrictEqual } from "node:util";
import { startBroker } from "../broker.js";
import { openDevice, startBrowser } from "../browsers/chromium.js";
import { startSite } from "../site.js";
import { until } from "../wait.js";

export const STREAMING = ["--allow-private-urls", "--warm-renderers", "0", "--page-timeout", "60s"];
export const SMALL = { resolution: "320x180", targetFps: 15 };
export const DESK = { viewport: { width: 640, height: 480 } };

const PROBE = readFileSync(new URL("probe.html", import.meta.url), "utf8");

/** The test's side of one rendered probe.html. */
class Game {
  events = [];
  orders = null;
  lastOrder = 0;

  constructor(url) {
    this.url = url;
  }

  /** The events so far that have all of `wanted`'s fields. */
  all(wanted) {
    const fields = Object.entries(wanted);
    return this.events.filter((event) =>
      fields.every(([field, value]) => isDeepStrictEqual(event[field], value)),
    );
  }

  async sees(wanted) {
    try {
      return await until("an event", () => this.all(wanted)[0]);
    } catch {
      const last = this.events.slice(-12).map((event) => JSON.stringify(event));
      throw new Error(`the page never saw ${JSON.stringify(wanted)}, but:\n${last.join("\n")}`);
    }
  }

  forget() {
    this.events = [];
  }

  /** Runs a function or a script in the rendered page. */
  async evaluate(action) {
    const id = ++this.lastOrder;
    const script = typeof action === "function" ? `(${action})()` : action;
    await until("the page to load", () => this.orders);
    this.orders.write(`data: ${JSON.stringify({ id, script })}\n\n`);
    return (await this.sees({ type: "result", id })).value;
  }
}

/** An init script: keeps what the page does with the network where a test can see it. */
export function watchNetwork() {
  Object.assign(window, { peers: [], sockets: [], signals: [] });
  window.RTCPeerConnection = class extends RTCPeerConnection {
    constructor(...args) {
      super(...args);
      window.peers.push(this);
    }
  };
  window.WebSocket = class extends WebSocket {
    constructor(...args) {
      super(...args);
      window.sockets.push(this);
    }
    send(text) {
      window.signals.push(JSON.parse(text));
      super.send(text);
    }
  };
}

function viewerPage(brokerUrl) {
  return `<!doctype html>
    <html style="scrollbar-width: none">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <body style="margin: 0"><div id="stage" style="height: 100vh"></div><button>Outside</button>
    <script type="module">
      import * as sdk from "${brokerUrl}/sdk/stream.js";
      import "${brokerUrl}/sdk/stream-canvas.js";
      const getToken = async () => (await fetch("/token", { method: "POST" })).json();
      window.show = (how, options) => {
        const source = { brokerUrl: "${brokerUrl}", getToken };
        window.stream = sdk[how]({ container: stage, ...source, ...options });
        Object.assign(window, { statuses: [stream.state.status], errors: [], warnings: [] });
        stream.on("state", ({ status }) => status === statuses.at(-1) || statuses.push(status));
        stream.on("error", ({ code, message }) => errors.push({ code, message }));
        stream.on("warning", (message) => warnings.push(message));
      };
    </script>`;
}

class Studio {
  games = [];

  async start(t, { args = [], browser, pages }) {
    this.broker = await startBroker(t, { args: [...STREAMING, ...args] });
    const gameOf = ({ url }) => this.games[/game=(\d+)/.exec(url)[1]];
    this.site = await startSite(t, {
      "/probe": PROBE,
      "/viewer": viewerPage(this.broker.url),
      "/token": async (_, response) =>
        response.end(JSON.stringify(await this.call("POST", "/token"))),
      "/seen": async (request, response) => {
        const events = await json(request).catch(() => []);
        gameOf(request).events.push(...events);
        response.end();
      },
      "/orders": (request, response) => {
        response.writeHead(200, { "content-type": "text/event-stream" }).write(":\n\n");
        gameOf(request).orders = response;
      },
      ...pages,
    });
    this.key = this.broker.createKey("probe", this.site);
    this.browser = browser ?? (await startBrowser(t));
    return this;
  }

  /** Calls `/api/v1/stream<path>` with the game's key. */
  call(method, path, body) {
    return this.broker.call(method, `/stream${path}`, this.key, body);
  }

  newGame() {
    this.games.push(new Game(`${this.site}/probe?game=${this.games.length}`));
    return this.games.at(-1);
  }

  /** Starts a stream as a game's server would, to end with the test. */
  async create(t, options) {
    const game = this.newGame();
    const request = { renderUrl: game.url, renderOptions: SMALL, ...options };
    const session = await this.call("POST", "/session", request);
    const path = `/session/${session.sessionId}`;
    t.after(() => this.call("DELETE", path).catch(() => {}));
    return { game, session, path };
  }

  /** A page whose `show(how, options)` calls the SDK, and keeps the result in `stream`. */
  async openViewer(t, device = DESK) {
    const page = await openDevice(this.browser, device);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error));
    t.after(async () => {
      await page.evaluate(() => window.stream?.close()).catch(() => {});
      await page
        .context()
        .close()
        .catch(() => {});
      if (faults.length) throw faults[0];
    });
    await page.addInitScript(watchNetwork);
    await page.goto(`${this.site}/viewer`);
    return page;
  }

  /** Opens a viewer that starts a stream of its own, and waits for the picture. */
  async play(t, options = {}, device = DESK) {
    const game = this.newGame();
    const page = await this.openViewer(t, device);
    const given = { url: game.url, renderOptions: SMALL, ...options };
    await page.evaluate((given) => window.show("createStream", given), given);
    await reaches(page, "streaming");
    await game.sees({ type: "load" });
    return { game, page, path: `/session/${await page.evaluate(() => window.stream.sessionId)}` };
  }

  /** Opens a viewer of a stream that is running, and waits for the picture. */
  async attach(t, { signalingUrl }, options = {}, device = DESK) {
    const page = await this.openViewer(t, device);
    await page.evaluate((given) => window.show("attachStream", given), {
      signalingUrl,
      ...options,
    });
    await reaches(page, "streaming");
    return page;
  }
}

export function startStudio(t, options = {}) {
  return new Studio().start(t, options);
}

export function stateOf(page) {
  return page.evaluate(() => window.stream.state);
}

/** Waits for the viewer's stream to have a status, and fails at once if it no longer can. */
export function reaches(page, status) {
  return until(`the status ${status}`, async () => {
    const state = await stateOf(page);
    if (state.status === status) return state;
    if (["error", "ended"].includes(state.status)) throw new Error(JSON.stringify(state));
  });
}
