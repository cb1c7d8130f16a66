import { localNow } from "../clock.js";
import { Emitter } from "../emitter.js";
import { blankScreenFacts, facade } from "../facade.js";
import { byteLength } from "../limits.js";
import { watchPage } from "../page.js";
import { BrokerSocket } from "../socket.js";
import { Handover } from "../storage.js";
import { asJson, randomId } from "../wire.js";
import { Players } from "./players.js";

const TICK_MS = 100;
const MAX_ACTIVITY_GAP_MS = 30000;
const MAX_EARLY_MESSAGES = 256;
/** The largest message that every browser's data channel takes. */
const MAX_CHANNEL_BYTES = 65535;

/** @typedef {{ socketUrl: string, token: string, openSocket?: (url: string) => WebSocket }} ScreenAddress */

/** @type {WeakMap<object, ScreenClient>} */
const clients = new WeakMap();

/**
 * A screen that holds its own socket to the broker.
 * @param {ScreenAddress} address
 * @returns {import("../types.js").Screen}
 */
export function openScreen(address) {
  const client = new ScreenClient(address);
  /** @type {import("../types.js").ScreenMethods} */
  const methods = {
    on: (name, listener) => client.events.on(name, listener),
    send: (data, playerId) => client.send(data, playerId),
    setState: (data) => client.setState(data),
    showLobby: () => {},
    now: localNow,
    close: () => client.end("closed"),
  };
  const screen = facade(client.facts, methods);
  clients.set(screen, client);
  return screen;
}

/**
 * Tells a player of a gap between this screen and the game that it hosts.
 * @param {import("../types.js").Screen} screen
 * @param {import("../types.js").ScreenEvents["gap"]} gap
 */
export function shareGap(screen, gap) {
  const client = clients.get(screen);
  if (!client || client.ended) return;
  client.players.shareGap(gap);
  client.handover.changed();
}

class ScreenClient {
  /** @param {ScreenAddress} address */
  constructor({ socketUrl, token, openSocket }) {
    this.facts = blankScreenFacts();
    /** @type {Emitter<import("../types.js").ScreenEvents>} */
    this.events = new Emitter();
    this.ownsState = false;
    /** @type {[unknown, string | undefined][]} Messages sent before the first `welcome`. */
    this.early = [];
    this.activity = { seen: false, reportAt: 0, gapMs: MAX_ACTIVITY_GAP_MS };

    // The id is kept only with the cursors: a screen that has lost them is a new screen.
    /** @type {Handover} */
    this.handover = new Handover(`screen:${socketUrl}`, () => ({
      screenId: this.screenId,
      cursors: this.players.snapshot(),
    }));
    const saved = this.handover.take() || { screenId: randomId(), cursors: [] };
    /** @type {string} */
    this.screenId = saved.screenId;

    this.socket = new BrokerSocket({
      url: socketUrl,
      openSocket,
      hello: () => ({ token, screenId: this.screenId }),
      onFrame: (frame) => this.handleFrame(frame),
      onDown: () => this.setStatus("reconnecting"),
      onEnd: (reason) => (reason === "replaced" ? this.rename() : this.end(reason)),
    });
    /** @type {Players} */
    this.players = new Players(saved.cursors, {
      socket: this.socket,
      facts: this.facts,
      emit: (name, value) => this.events.emit(name, value),
      onProgress: (via) => this.handleProgress(via),
    });
    this.ticker = setInterval(() => this.tick(), TICK_MS);
    this.unwatch = watchPage({ pagehide: () => this.players.hangUp() });
  }

  get ended() {
    return this.facts.status === "ended";
  }

  /**
   * @param {unknown} data
   * @param {string} [to]
   */
  send(data, to) {
    data = asJson(data);
    if (this.facts.status === "connecting") {
      this.early = [...this.early.slice(1 - MAX_EARLY_MESSAGES), [data, to]];
      return;
    }
    const offRelay = this.players.offRelay().filter(({ playerId }) => !to || playerId === to);
    sendDirectly(offRelay, { type: "message", data });
    // Naming the others keeps a player who is just coming back from getting it both ways.
    const recipients = !offRelay.length ? [to] : to ? [] : this.players.onRelay();
    for (const recipient of recipients) this.socket.send({ type: "message", to: recipient, data });
  }

  /** @param {unknown} data */
  setState(data) {
    // A copy, so that what is sent again after a reconnect is what was sent now.
    data = asJson(data);
    this.socket.send({ type: "state", data });
    sendDirectly(this.players.offRelay(), { type: "state", data });
    this.facts.state = data;
    this.ownsState = true;
  }

  tick() {
    const now = localNow();
    this.handover.poll();
    this.socket.poll(now);
    this.reportActivity(now);
    if (!this.ended) this.players.poll(now);
  }

  /** @param {import("../types.js").Path} via */
  handleProgress(via) {
    if (this.ended) return;
    this.handover.changed();
    if (via !== "direct") return;
    this.activity.seen = true;
    this.reportActivity(localNow());
  }

  /**
   * The broker sees none of the direct path, and would take the session for idle.
   * @param {number} now
   */
  reportActivity(now) {
    const { activity, socket } = this;
    if (!activity.seen || now < activity.reportAt || !socket.connected) return;
    socket.send({ type: "activity" });
    activity.seen = false;
    activity.reportAt = now + activity.gapMs;
  }

  /** @param {any} frame */
  handleFrame(frame) {
    switch (frame.type) {
      case "input":
      case "link":
        return this.players.handleRelayed(frame);
      case "welcome":
        return this.handleWelcome(frame);
      case "player":
        return this.players.handleSeat(frame);
      case "error":
        return this.events.emit("error", { code: frame.code, message: frame.message });
      case "ended":
        return this.end(frame.reason);
    }
  }

  /** @param {any} welcome */
  handleWelcome(welcome) {
    const { facts } = this;
    const { sessionData, joinCode, state = null, limits } = welcome;
    Object.assign(facts, { sessionData, joinCode });
    this.activity.gapMs = Math.min(MAX_ACTIVITY_GAP_MS, (limits.idleSeconds * 1000) / 4);

    // A restarted broker has forgotten the state, and a dead socket may have swallowed the newest.
    if (state !== null && !this.ownsState) facts.state = state;
    if (JSON.stringify(state) !== JSON.stringify(facts.state)) {
      this.socket.send({ type: "state", data: facts.state });
    }
    for (const [data, to] of this.early.splice(0)) this.socket.send({ type: "message", to, data });

    this.players.handleWelcome(welcome);
    this.players.publish(localNow(), () => {
      this.setStatus("connected");
      this.events.emit("ready");
    });
  }

  /** A copy of this tab took its id. Both go on, as two screens. */
  rename() {
    this.screenId = randomId();
    this.handover.changed();
    this.players.hangUp();
    this.socket.open();
  }

  /** @param {import("../types.js").Status} status */
  setStatus(status) {
    if (this.ended || status === this.facts.status) return;
    this.facts.status = status;
    this.events.emit("status", status);
  }

  /** @param {string} reason */
  end(reason) {
    if (this.ended) return;
    clearInterval(this.ticker);
    this.unwatch();
    this.socket.close();
    this.handover.close(reason === "closed");
    this.setStatus("ended");
    this.players.close();
    this.events.emit("ended", { reason });
  }
}

/**
 * @param {import("./player-link.js").PlayerLink[]} links
 * @param {object} frame
 */
function sendDirectly(links, frame) {
  if (!links.length) return;
  const text = JSON.stringify(frame);
  if (byteLength(text) > MAX_CHANNEL_BYTES) return;
  for (const { channel } of links) if (channel) channel.send(text);
}
