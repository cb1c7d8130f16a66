// TVs and phones that run the SDK and nothing else. Each page has it as `cast`, and keeps its
// events in `log`, over reloads too.
import { startBroker } from "../broker.js";
import { PHONE, TV, openDevice, startBrowser } from "../browsers/chromium.js";
import { watchPeers } from "../network/firewall.js";
import { startWire } from "../network/wire.js";
import { startSite } from "../site.js";
import { until } from "../wait.js";

const EVENTS = [
  "ready",
  "status",
  "input",
  "player",
  "gap",
  "message",
  "state",
  "error",
  "ended",
  "pause",
  "resume",
  "layout",
  "vibrate",
];

const recorder = (brokerUrl, connect) => `<!doctype html>
  <meta name="viewport" content="width=device-width" />
  <script type="module">
    import { connectPlayer } from "${brokerUrl}/sdk/player.js";
    import { connectScreen } from "${brokerUrl}/sdk/screen.js";
    import { showOverlay } from "${brokerUrl}/sdk/overlay.js";
    const log = JSON.parse(sessionStorage.log ?? "[]");
    const cast = ${connect};
    for (const name of ${JSON.stringify(EVENTS)}) cast.on(name, (value) => log.push({ name, value }));
    addEventListener("pagehide", () => (sessionStorage.log = JSON.stringify(log)));
    Object.assign(window, { cast, log, connectPlayer, showOverlay });
  </script>`;

function openPlainSocket(_, { socketUrl, opening }) {
  const socket = new WebSocket(socketUrl);
  const log = [];
  socket.onopen = () => opening.forEach((frame) => socket.send(JSON.stringify(frame)));
  socket.onmessage = ({ data }) => log.push({ name: JSON.parse(data).type, value: data });
  socket.onclose = ({ code }) => log.push({ name: "close", value: code });
  Object.assign(window, { socket, log });
}

class Device {
  /** `page` is the tab, and `frame` the part of it that runs the SDK. */
  constructor(page, wire) {
    Object.assign(this, { page, wire });
  }

  get frame() {
    return this.page.frames().at(-1);
  }

  /** Calls `action(cast, argument)` in the page. */
  run(action, argument) {
    return this.frame.evaluate(`(${action})(window.cast, ${JSON.stringify(argument)})`);
  }

  /** Waits, across any navigation, until `condition(cast, argument)` holds in the page. */
  until(condition, argument) {
    let failure;
    const probe = () => this.run(condition, argument).catch((error) => void (failure = error));
    return until(String(condition), probe).catch((error) => {
      throw Object.assign(error, { cause: failure });
    });
  }

  connected() {
    return this.until((cast) => cast?.status === "connected");
  }

  onPath(path) {
    return this.until((cast, path) => cast?.path === path && cast.rtt !== null, path);
  }

  /** The values of the events with this name, once there are at least `count`. */
  events(name, count = 0) {
    const read = (_, { name, count }) => {
      const values = window.log.filter((it) => it.name === name).map((it) => it.value);
      return values.length >= count && values;
    };
    return this.until(read, { name, count });
  }

  /** Sends a press for each number. */
  press(...numbers) {
    return this.run((cast, numbers) => numbers.forEach((n) => cast.send("press", n)), numbers);
  }

  /** The numbers of all presses so far, once `last` is among them. */
  pressesThrough(last) {
    const read = (_, last) => {
      const presses = window.log.filter(({ value }) => value?.inputType === "press");
      const numbers = presses.map(({ value }) => value.inputData);
      return numbers.includes(last) && numbers;
    };
    return this.until(read, last);
  }

  /** A headless page is always in view, so this tells it what a lock screen would. */
  setHidden(hidden) {
    return this.run((_, value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
    }, hidden);
  }
}

class Session {
  constructor(t, stage, created) {
    Object.assign(this, { t, stage }, created);
  }

  call(method, path = "", body = undefined) {
    const { broker, key } = this.stage;
    return broker.call(method, `/cast/session/${this.sessionId}${path}`, key, body);
  }

  addSeat(name = "Ann") {
    return this.call("POST", "/players", { name });
  }

  /** A game that holds its own socket. */
  openTv(options) {
    const address = (wire) => `/tv#${encodeURIComponent(wire.route(this.receiverUrl))}`;
    return this.#open(TV, (wire) => this.stage.site + address(wire), options);
  }

  /** The broker's receiver page, framing the game. */
  openReceiver(options) {
    return this.#open(TV, (wire) => wire.route(this.receiverUrl), options);
  }

  async openPhone({ name, seat, ...options } = {}) {
    seat ??= await this.addSeat(name);
    const fragment = (wire) =>
      new URLSearchParams({ socket: wire.route(seat.socketUrl), token: seat.sessionToken });
    const phone = await this.#open(
      PHONE,
      (wire) => `${this.stage.site}/phone#${fragment(wire)}`,
      options,
    );
    return Object.assign(phone, { seat, id: seat.playerId });
  }

  /** A player with no SDK, whose `socket` has sent `frames` right behind its `hello`. */
  async openPlainPlayer({ seat, frames = [] } = {}) {
    const { socketUrl, sessionToken } = seat ?? (await this.addSeat());
    const player = await this.#open(PHONE, () => `${this.stage.site}/plain`, { connects: false });
    const opening = [{ type: "hello", token: sessionToken }, ...frames];
    await player.run(openPlainSocket, { socketUrl, opening });
    await player.events("welcome", 1);
    return player;
  }

  async #open(kind, address, { prepare, carry, proxy, connects = true } = {}) {
    const wire = await startWire(this.t, (proxy ?? this.stage.broker).url, carry);
    const page = await openDevice(this.stage.browser, kind);
    this.t.after(() => page.context().close());
    await page.addInitScript(watchPeers);
    await prepare?.(page);
    await page.goto(address(wire));
    const device = new Device(page, wire);
    if (connects) await device.connected();
    return device;
  }
}

/** A broker, a browser and a game's site. `pages` are served beside the recording ones. */
export async function startStage(t, { args, pages } = {}) {
  const [broker, browser] = await Promise.all([startBroker(t, { args }), startBrowser(t)]);
  const receiverUrl = "decodeURIComponent(location.hash.slice(1))";
  const site = await startSite(t, {
    "/phone": recorder(broker.url, "connectPlayer()"),
    "/tv": recorder(broker.url, `connectScreen({ receiverUrl: ${receiverUrl} })`),
    "/framed": recorder(broker.url, "connectScreen()"),
    "/plain": "<!doctype html>",
    ...pages,
  });
  const stage = { broker, browser, site, key: broker.createKey("sdk", site) };

  /** Its devices close when the test `t` ends. */
  stage.createSession = async (t, { game = "/framed", ...options } = {}) => {
    const body = { gameId: "sdk", gameUrl: site + game, ...options };
    return new Session(t, stage, await broker.call("POST", "/cast/session", stage.key, body));
  };
  /** A session with one TV and one phone, once their input takes `path`. */
  stage.pair = async (t, path, { framed, tv: forTv, phone: forPhone } = {}) => {
    const session = await stage.createSession(t, { directPath: path === "direct" });
    const [tv, phone] = await Promise.all([
      framed ? session.openReceiver(forTv) : session.openTv(forTv),
      session.openPhone(forPhone),
    ]);
    await phone.onPath(path);
    return { session, tv, phone };
  };
  return stage;
}

export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
