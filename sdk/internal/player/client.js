import { Client } from "../common/client.js";
import { localNow } from "../common/clock.js";
import { blankPlayerFacts } from "../common/facade.js";
import { isHidden, watchPage } from "../common/page.js";
import { seatChanges, toRoom, toSeat, withSeat } from "../common/roster.js";
import { HeldControls } from "../delivery/held-controls.js";
import { encodeInput } from "../delivery/outbox.js";
import { StampLog } from "../delivery/stamps.js";
import { DEFAULT_LIMITS, MAX_INPUT_TYPE_BYTES, isInputType } from "../transport/limits.js";
import { BrokerSocket } from "../transport/socket.js";
import { localLink } from "./local-link.js";
import { ShownState } from "./shown-state.js";
import { Uplink } from "./uplink.js";

export const TICK_MS = 50;
const RTT_REPORT_MS = 1000;

/** @typedef {{ socketUrl: string, sessionToken: string, openSocket?: (url: string) => WebSocket }} PlayerAddress */

/**
 * One player's connection to a session, and what the game may know of it.
 * @extends {Client<import("../common/types.js").PlayerFacts, import("../common/types.js").PlayerEvents>}
 */
export class PlayerClient extends Client {
  /**
   * @param {PlayerAddress} address
   * @param {() => void} onUnheardClaims There are claims to answer, and the game does not listen.
   */
  constructor({ socketUrl, sessionToken, openSocket }, onUnheardClaims) {
    super(blankPlayerFacts());
    this.onUnheardClaims = onUnheardClaims;
    /** @type {import("../screen/layouts.js").LayoutCue | null} The last that a screen sent. */
    this.layoutCue = null;
    this.shown = new ShownState();
    this.layoutStamps = new StampLog();
    this.held = new HeldControls();
    /** @type {Set<unknown>} Buttons that were last released by the SDK, not by the page. */
    this.releasedEarly = new Set();
    this.leaving = false;
    this.clockOffset = 0;
    this.rttReportAt = 0;

    this.socket = new BrokerSocket({
      url: socketUrl,
      openSocket,
      hello: () => ({ token: sessionToken }),
      onFrame: (frame) => {
        this.handleFrame(frame);
        this.poll();
      },
      onDown: () => {
        this.uplink.handleSocketDown();
        this.setClaims([]);
        this.setStatus("reconnecting");
      },
      onEnd: (reason) => this.end(reason),
      onHang: async (error) => {
        const url = await localLink({ socketUrl, sessionToken });
        if (!this.ended && !this.socket.connected) this.events.emit("error", { ...error, url });
      },
    });
    /** @type {Uplink} */
    this.uplink = new Uplink(this.socket, sessionToken.slice(-24), {
      onFrame: (frame, via) => this.handleFrame(frame, via),
      onGap: (gap) => this.events.emit("gap", gap),
      onCue: (cue) => this.handleCue(cue),
    });
    this.ticker = setInterval(() => {
      this.poll();
      if (!this.ended) this.uplink.tabState.poll();
    }, TICK_MS);
    // A page that loses focus never hears of the finger or key that lifts.
    this.unwatch = watchPage({
      blur: () => this.releaseHeld(),
      visibilitychange: () => isHidden() && this.releaseHeld(),
      pagehide: () => {
        this.releaseHeld();
        this.uplink.hangUp();
      },
    });
  }

  now() {
    return localNow() + this.clockOffset;
  }

  /**
   * @param {string} inputType
   * @param {unknown} inputData
   * @param {boolean} latest
   */
  send(inputType, inputData, latest) {
    // The broker would skip such a frame, and everything after it would wait for ever.
    if (!isInputType(inputType)) {
      throw new TypeError(
        `inputType must be well-formed text of 1 to ${MAX_INPUT_TYPE_BYTES} bytes.`,
      );
    }
    const input = encodeInput(inputType, inputData);
    const { frameBytes } = this.uplink.terms || DEFAULT_LIMITS;
    if (input.bytes > frameBytes) {
      throw new RangeError(`This input needs ${input.bytes} bytes; the limit is ${frameBytes}.`);
    }
    if (this.ended || this.facts.audience) return;
    this.uplink.send(input, latest);
    this.held.track(inputType, inputData);
    this.poll();
  }

  /**
   * @param {string} id
   * @param {boolean} pressed
   */
  button(id, pressed) {
    const isRepeat = this.releasedEarly.delete(id) && !pressed;
    if (!isRepeat) this.send("button", { id, pressed }, false);
  }

  leave() {
    this.leaving = true;
    this.socket.send({ type: "leave" });
  }

  close() {
    if (!this.ended) this.releaseHeld();
    this.end("closed");
  }

  releaseHeld() {
    for (const { inputType, inputData, latest } of this.held.releaseAll()) {
      this.send(inputType, inputData, latest);
      if (inputType === "button") this.releasedEarly.add(inputData.id);
    }
  }

  poll() {
    const now = localNow();
    if (!this.ended) this.socket.poll(now);
    if (!this.ended) this.uplink.poll(now);
    if (!this.ended) this.reportLink(now);
    if (!this.ended) this.reportScreens();
  }

  /** @param {number} now */
  reportLink(now) {
    const { main } = this.uplink;
    if (main && main.clock.value !== null) this.clockOffset = main.clock.value;
    const { path, rtt } = main || { path: /** @type {const} */ ("relay"), rtt: null };
    const rttIsDue = now >= this.rttReportAt || this.facts.rtt === null;
    if (path === this.facts.path && (rtt === this.facts.rtt || !rttIsDue)) return;
    this.rttReportAt = now + RTT_REPORT_MS;
    Object.assign(this.facts, { path, rtt });
    this.events.emit("link", { path, rtt });
  }

  reportScreens() {
    const screens = this.uplink.screenCount;
    if (screens !== this.facts.screens) this.learn({ screens })();
  }

  /**
   * @param {import("../common/types.js").Frame} frame
   * @param {"direct"} [via]
   */
  handleFrame(frame, via) {
    switch (frame.type) {
      case "welcome":
        return this.handleWelcome(frame);
      case "screen":
        return this.uplink.handleScreen(frame);
      case "link":
        return this.uplink.handleLink(frame.from, frame.data, "relay");
      case "room":
        return this.learn({ room: toRoom(frame) })();
      case "audience":
        this.facts.name = frame.name;
        return this.learn({ audience: { name: frame.name, place: frame.place } })();
      case "player":
        return this.setPlayers(withSeat(this.facts.players, toSeat(frame)));
      case "state":
        return this.shown.take(frame, via) && this.handleSharedFrame(frame);
      case "claims":
        return this.setClaims(frame.claims);
      case "ended":
        return this.end(frame.reason);
      default:
        return this.handleSharedFrame(frame);
    }
  }

  /** @param {import("../frames.js").Welcome} welcome */
  handleWelcome(welcome) {
    const { facts } = this;
    const { playerId, sessionData, room, audience = null } = welcome;
    if (this.leaving) this.leave();
    if (audience) {
      // What was pressed while waiting must not be played once there is a seat.
      this.held.releaseAll();
      this.uplink.restart();
      facts.name = audience.name;
    }
    this.uplink.handleWelcome(welcome);
    Object.assign(facts, { id: playerId, sessionData });
    this.shown.handleWelcome(welcome);
    const announceNews = this.learn({
      state: this.shown.data,
      room,
      audience,
      layout: this.layout,
      screens: this.uplink.screenCount,
    });
    this.setPlayers(welcome.players.map(toSeat), () => this.announceReady());
    announceNews();
  }

  /** The screen's choice, or else the session's. */
  get layout() {
    return (this.layoutCue || {}).layout || (this.facts.sessionData || {}).layout || null;
  }

  /** @param {any} cue */
  handleCue(cue) {
    const { events, layoutCue } = this;
    if (cue.kind === "vibrate") {
      if (events.isHeard("vibrate")) events.emit("vibrate", cue.pattern);
      else if (typeof navigator !== "undefined" && navigator.vibrate)
        navigator.vibrate(cue.pattern);
    } else if (this.layoutStamps.note(cue.stamp) === "new" && (layoutCue || {}).id !== cue.id) {
      this.layoutCue = cue;
      // Even an equal layout is news, as when two questions have the same answers.
      if (cue.layout) events.emit("layout", (this.facts.layout = cue.layout));
      else this.learn({ layout: this.layout })();
    }
  }

  /**
   * @param {import("../common/types.js").Seat[]} players
   * @param {() => void} [announceFirst] Runs once the facts are whole, before any `player` event.
   */
  setPlayers(players, announceFirst) {
    const { facts } = this;
    const changes = seatChanges(facts.players, players);
    const own = players.find(({ playerId }) => playerId === facts.id);
    facts.players = players;
    facts.isHost = own ? own.host : facts.id === "host";
    if (own) Object.assign(facts, { name: own.name, slot: own.slot, color: own.color });
    if (announceFirst) announceFirst();
    for (const seat of changes) this.events.emit("player", seat);
  }

  /** @param {import("../common/types.js").Claim[]} claims */
  setClaims(claims) {
    this.learn({ claims })();
    if (claims.length && !this.events.isHeard("claims")) this.onUnheardClaims();
  }

  /** @param {string} reason */
  end(reason) {
    if (this.ended) return;
    clearInterval(this.ticker);
    this.unwatch();
    this.socket.close();
    this.uplink.close(reason === "closed");
    this.setClaims([]);
    this.setStatus("ended");
    // A leave whose answer was lost shows up as a seat that is gone.
    this.events.emit("ended", { reason: this.leaving && reason === "removed" ? "left" : reason });
  }
}
