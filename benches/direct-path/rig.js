// A phone's Chromium and a TV's, each some way from a real broker.
import { setTimeout as pause } from "node:timers/promises";
import { startBroker } from "../../tests/support/broker.js";
import { PHONE, TV, openDevice, startBrowser } from "../../tests/support/browsers/chromium.js";
import { blockChannels, watchPeers } from "../../tests/support/network/firewall.js";
import { startWire } from "../../tests/support/network/wire.js";
import { startSite } from "../../tests/support/site.js";
import { until } from "../../tests/support/wait.js";

/** Another site than the broker's, so that the game is framed across processes, as a real one is. */
const GAME_HOST = "127.0.0.2";
// About eight taps a second, as fast as a thumb goes.
const HOLD_MS = 50;
const LEAST_GAP_MS = 50;
const GAP_SPREAD_MS = 40;

// Both pages read this machine's clock, so the SDK's own estimate of the offset plays no part.
const controller = (brokerUrl) => `<!doctype html>
  <meta name="viewport" content="width=device-width" />
  <html style="height: 100%; touch-action: none">
  <script type="module">
    import { connectPlayer } from "${brokerUrl}/sdk/player.js";
    window.player = connectPlayer();
    addEventListener("pointerdown", ({ timeStamp }) => {
      player.send("touch", [timeStamp, performance.now()].map((ms) => performance.timeOrigin + ms));
    });
  </script>`;

const game = (brokerUrl) => `<!doctype html>
  <script type="module">
    import { connectScreen } from "${brokerUrl}/sdk/screen.js";
    window.latencies = [];
    connectScreen().on("input", ({ inputData: [touchedAt, sentAt] }) => {
      const now = performance.timeOrigin + performance.now();
      latencies.push({ whole: now - touchedAt, fromSend: now - sentAt });
    });
  </script>`;

/** One session: a phone, and the receiver page framing a game. */
class Pair {
  constructor(scope, path, phone, tv, cdp) {
    Object.assign(this, { scope, path, phone, tv, cdp });
  }

  onPath() {
    const isOnPath = (path) => window.player?.path === path && window.player.rtt !== null;
    return until(`the ${this.path} path`, () => this.phone.evaluate(isOnPath, this.path));
  }

  /** Touches `count` times without waiting for the TV, and gives each one's milliseconds. */
  async measure(count) {
    for (let touched = 0; touched < count; touched++) {
      await this.#dispatch("touchStart", [{ x: 180, y: 320 }]);
      await pause(HOLD_MS);
      await this.#dispatch("touchEnd", []);
      // Uneven, so that touches do not keep step with frames or probes.
      await pause(LEAST_GAP_MS + Math.random() * GAP_SPREAD_MS);
    }
    const take = (count) => window.latencies?.length >= count && window.latencies.splice(0);
    return until("every touch to arrive", () => this.tv.frames().at(-1).evaluate(take, count));
  }

  /** The milliseconds that a touch takes when the channel has just gone dead. */
  async measureStall() {
    await this.onPath();
    // Wherever in the cycle of probes the last recovery left it, the stall falls at random.
    await pause(Math.random() * 200);
    const unblock = await blockChannels(this.scope, this.phone);
    const [{ whole }] = await this.measure(1);
    unblock();
    return whole;
  }

  #dispatch(type, touchPoints) {
    return this.cdp.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
}

/** `scope.after` is handed everything that must be stopped. */
export async function startRig(scope, delayMs) {
  const broker = await startBroker(scope);
  const [phones, tvs] = await Promise.all([startBrowser(scope), startBrowser(scope)]);
  const pages = { "/controller": controller(broker.url), "/game": game(broker.url) };
  const site = await startSite(scope, pages, GAME_HOST);
  const key = broker.createKey("bench", site);
  const wire = await startWire(scope, broker.url, (deliver) => setTimeout(deliver, delayMs));

  async function openPair(path) {
    const request = { gameId: "bench", gameUrl: `${site}/game`, directPath: path === "direct" };
    const { receiverUrl, joinCode: code } = await broker.call(
      "POST",
      "/cast/session",
      key,
      request,
    );
    const { socketUrl, sessionToken } = await broker.call("POST", "/cast/join", null, { code });
    const seat = new URLSearchParams({ socket: wire.route(socketUrl), token: sessionToken });

    const tv = await openDevice(tvs, TV, wire.route(receiverUrl));
    const phone = await openDevice(phones, PHONE);
    await phone.addInitScript(watchPeers);
    await phone.goto(`${site}/controller#${seat}`);
    const pair = new Pair(scope, path, phone, tv, await phone.context().newCDPSession(phone));
    await pair.onPath();
    return pair;
  }

  const [relay, direct] = [await openPair("relay"), await openPair("direct")];
  return { relay, direct, browserVersion: phones.version() };
}
