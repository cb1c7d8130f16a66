import { Client } from "../common/client.js";
import { localNow } from "../common/clock.js";
import { blankScreenFacts, facade } from "../common/facade.js";
import { watchPage } from "../common/page.js";
import { toRoom } from "../common/roster.js";
import { TabState, load, store } from "../common/storage.js";
import { stamper } from "../delivery/stamps.js";
import { fallbackOf } from "../transport/fallback.js";
import { byteLength } from "../transport/limits.js";
import { BrokerSocket } from "../transport/socket.js";
import { asJson, randomId } from "../transport/wire.js";
import { KeptState } from "./kept-state.js";
import { Layouts } from "./layouts.js";
import { Players } from "./players.js";

const TICK_MS = 100;
const MAX_ACTIVITY_GAP_MS = 30000;
const MAX_EARLY_MESSAGES = 256;
/** The largest message that every browser's data channel takes. */
const MAX_CHANNEL_BYTES = 65535;

/** @typedef {{ socketUrl: string, token: string, screenId?: string | null, openSocket?: (url: string) => WebSocket }} ScreenAddress */

/** @type {WeakMap<object, ScreenClient>} */
const clients = new WeakMap();

/**
 * A screen that holds its own socket to the broker.
 * @param {ScreenAddress} address
 * @returns {import("../common/types.js").Screen}
 */
export function openScreen(address) {
  const client = new ScreenClient(address);
  /** @type {import("../common/types.js").ScreenMethods} */
  const methods = {
    on: (name, listener) => client.events.on(name, listener),
    send: (data, playerId) => client.send(data, playerId),
    setState: (data) => client.setState(data),
    setLayout: (layout, playerId) => client.setLayout(layout, playerId),
    vibrate: (pattern, playerId) => client.cue(() => ({ kind: "vibrate", pattern }), playerId),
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
 * @param {import("../common/types.js").Screen} screen
 * @param {import("../common/types.js").ScreenEvents["gap"]} gap
 */
export function shareGap(screen, gap) {
  const client = clients.get(screen);
  if (!client || client.ended) return;
  client.players.shareGap(gap);
  client.tabState.changed();
}

/** @extends {Client<import("../common/types.js").ScreenFacts, import("../common/types.js").ScreenEvents>} */
class ScreenClient extends Client {
  /** @param {ScreenAddress} address */
  constructor({ socketUrl, token, screenId, openSocket }) {
    super(blankScreenFacts());
    this.kept = new KeptState();
    this.nextCueStamp = stamper();
    /** @type {readonly string[]} What the broker knows beyond its first release. */
    this.features = [];
    /** @type {[unknown, string | undefined][]} Messages sent before the first `welcome`. */
    this.early = [];
    this.activity = { seen: false, reportAt: 0, gapMs: MAX_ACTIVITY_GAP_MS };

    // The id is kept only with the cursors: a screen that has lost them is a new screen.
    /** @type {TabState} */
    this.tabState = new TabState(`screen:${fallbackOf(socketUrl)}`, () => ({
      screenId: this.screenId,
      cursors: this.players.snapshot(),
      layouts: this.layouts.snapshot(),
    }));
    const saved = this.tabState.take() || { cursors: [] };
    /** @type {string} */
    this.screenId = claimOnce(screenId) || saved.screenId || randomId();
    this.layouts = new Layouts(saved.layouts);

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
    /** @param {{ to?: string, except?: string[] }} address */
    const relay = (address) => this.socket.send({ type: "message", ...address, data });
    if (!offRelay.length) return relay({ to });
    if (to) return;
    // A player who is just coming back must not get it both ways.
    if (this.features.includes("except")) relay({ except: offRelay.map((link) => link.playerId) });
    else for (const playerId of this.players.onRelay()) relay({ to: playerId });
  }

  /** @param {unknown} data */
  setState(data) {
    // A copy, so that what is sent again after a reconnect is what was sent now.
    const frame = this.kept.set(asJson(data), this.socket.connected);
    this.socket.send(frame);
    sendDirectly(this.players.offRelay(), { ...frame, unsent: this.kept.unsent });
    this.facts.state = frame.data;
  }

  /**
   * @param {import("../common/types.js").Layout | null} layout
   * @param {string} [to]
   */
  setLayout(layout, to) {
    if (this.ended) return;
    this.layouts.set(layout, to || undefined);
    this.tabState.changed();
    this.cue((playerId) => this.layouts.cueFor(playerId), to);
  }

  /**
   * Speaks to the SDK on players' phones, in `link` frames, which no game sees.
   * @param {(playerId: string) => object | undefined} cueFor
   * @param {string} [only]
   */
  cue(cueFor, only) {
    const { players } = this;
    const offRelay = players.offRelay();
    for (const to of [...players.onRelay(), ...offRelay.map(({ playerId }) => playerId)]) {
      const cue = (!only || to === only) && cueFor(to);
      if (!cue) continue;
      const data = { ...cue, stamp: this.nextCueStamp() };
      const direct = offRelay.filter(({ playerId }) => playerId === to);
      if (direct.length) sendDirectly(direct, { type: "link", data });
      else this.socket.send({ type: "link", to, data });
    }
  }

  tick() {
    const now = localNow();
    this.tabState.poll();
    this.socket.poll(now);
    this.reportActivity(now);
    if (!this.ended) this.players.poll(now);
  }

  /** @param {import("../common/types.js").Path} via */
  handleProgress(via) {
    if (this.ended) return;
    this.tabState.changed();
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

  /** @param {import("../common/types.js").Frame} frame */
  handleFrame(frame) {
    switch (frame.type) {
      case "input":
        return this.players.handleRelayed(frame);
      case "link":
        this.players.handleRelayed(frame);
        // A player says this on each new socket, its own or this screen's.
        if (Object(frame.data).kind !== "hello") return;
        return this.cue((playerId) => this.layouts.cueFor(playerId), frame.from);
      case "welcome":
        return this.handleWelcome(frame);
      case "player":
        this.players.handleSeat(frame);
        return this.layouts.prune((playerId) => this.players.isMember(playerId));
      case "room":
        this.facts.joinCode = frame.joinCode || null;
        return this.learn({ room: toRoom(frame) })();
      case "state":
        this.kept.handlePush(frame.data);
        return this.handleSharedFrame(frame);
      case "ended":
        return this.end(frame.reason);
      default:
        return this.handleSharedFrame(frame);
    }
  }

  /** @param {import("../frames.js").Welcome} welcome */
  handleWelcome(welcome) {
    const { facts, kept } = this;
    const { sessionData, joinCode, room, limits, features = [] } = welcome;
    this.features = features;
    Object.assign(facts, { sessionData, joinCode });
    this.activity.gapMs = Math.min(MAX_ACTIVITY_GAP_MS, (limits.idleSeconds * 1000) / 4);

    if (kept.handleWelcome(welcome)) this.socket.send(kept.frame);
    const announceNews = this.learn({ room, state: kept.frame.data });
    for (const [data, to] of this.early.splice(0)) this.socket.send({ type: "message", to, data });

    this.players.handleWelcome(welcome);
    this.players.publish(localNow(), () => this.announceReady());
    announceNews();
  }

  /** A copy of this tab took its id. Both go on, as two screens. */
  rename() {
    this.screenId = randomId();
    this.tabState.changed();
    this.players.hangUp();
    this.socket.open();
  }

  /** @param {string} reason */
  end(reason) {
    if (this.ended) return;
    clearInterval(this.ticker);
    this.unwatch();
    this.socket.close();
    this.tabState.close(reason === "closed");
    this.setStatus("ended");
    this.players.close();
    this.events.emit("ended", { reason });
  }
}

/**
 * Gives the id that pairing chose, unless this tab has used it: after a crash, the players must
 * see a new screen.
 * @param {string | null} [screenId]
 */
function claimOnce(screenId) {
  if (!screenId || (load("paired") || {}).screenId === screenId) return null;
  store("paired", { screenId });
  return screenId;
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
