import { localNow } from "../clock.js";
import { encodeInput } from "../delivery/outbox.js";
import { Emitter } from "../emitter.js";
import { HeldControls } from "../held.js";
import { DEFAULT_LIMITS, MAX_INPUT_TYPE_BYTES, isInputType } from "../limits.js";
import { isHidden, watchPage } from "../page.js";
import { NO_COLOR, seatChanges, toSeat, withSeat } from "../roster.js";
import { BrokerSocket } from "../socket.js";
import { Uplink } from "./uplink.js";

export const TICK_MS = 50;
const RTT_REPORT_MS = 1000;

/** One player's connection to a session, and what the game may know of it. */
export class PlayerClient {
  /** @param {{ socketUrl: string, sessionToken: string, openSocket?: (url: string) => WebSocket }} seat */
  constructor({ socketUrl, sessionToken, openSocket }) {
    /** @type {import("../types.js").PlayerFacts} */
    this.facts = {
      id: null,
      name: "",
      slot: null,
      color: NO_COLOR,
      isHost: false,
      players: [],
      sessionData: null,
      state: null,
      status: "connecting",
      path: "relay",
      rtt: null,
    };
    /** @type {Emitter<import("../types.js").PlayerEvents>} */
    this.events = new Emitter();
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
        this.setStatus("reconnecting");
      },
      onEnd: (reason) => this.end(reason),
    });
    /** @type {Uplink} */
    this.uplink = new Uplink(this.socket, sessionToken.slice(-24), {
      onFrame: (frame) => this.handleFrame(frame),
      onGap: (gap) => this.events.emit("gap", gap),
    });
    this.ticker = setInterval(() => {
      this.poll();
      if (!this.ended) this.uplink.handover.poll();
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

  get ended() {
    return this.facts.status === "ended";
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
    if (this.ended) return;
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

  /** @param {any} frame */
  handleFrame(frame) {
    switch (frame.type) {
      case "welcome":
        return this.handleWelcome(frame);
      case "screen":
        return this.uplink.handleScreen(frame);
      case "link":
        return this.uplink.handleLink(frame.from, frame.data, "relay");
      case "message":
        return this.events.emit("message", frame.data);
      case "state":
        this.facts.state = frame.data;
        return this.events.emit("state", frame.data);
      case "player":
        return this.setPlayers(withSeat(this.facts.players, toSeat(frame)));
      case "error":
        return this.events.emit("error", { code: frame.code, message: frame.message });
      case "ended":
        return this.end(frame.reason);
    }
  }

  /** @param {any} welcome */
  handleWelcome(welcome) {
    const { facts } = this;
    if (this.leaving) this.leave();
    this.uplink.handleWelcome(welcome);
    // A restarted broker has no state until the screen sends it again, so the last one stands.
    const { state } = welcome;
    const isNewState = state != null && JSON.stringify(state) !== JSON.stringify(facts.state);
    if (isNewState) facts.state = state;
    facts.id = welcome.playerId;
    facts.sessionData = welcome.sessionData;
    this.setPlayers(welcome.players.map(toSeat), () => {
      this.setStatus("connected");
      this.events.emit("ready");
    });
    if (isNewState) this.events.emit("state", state);
  }

  /**
   * @param {import("../types.js").Seat[]} players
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
    this.uplink.close(reason === "closed");
    this.setStatus("ended");
    // A leave whose answer was lost shows up as a seat that is gone.
    this.events.emit("ended", { reason: this.leaving && reason === "removed" ? "left" : reason });
  }
}
