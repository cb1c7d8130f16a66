import { localNow } from "../common/clock.js";
import { HeldControls } from "../delivery/held-controls.js";
import { Inbox, isNumbered } from "../delivery/inbox.js";
import { createChannel } from "../transport/direct-channel.js";
import { TokenBucket, byteLength } from "../transport/limits.js";
import { parseFrame } from "../transport/wire.js";
import { SilenceDetector } from "./silence.js";

/** Longer than the second between probes from a page whose timers are throttled. */
const CHANNEL_SILENCE_MS = 1500;
const RTT_REPORT_MS = 1000;
/** Probes that a channel may carry each second, on top of the limit on input. */
const PROBES_PER_SECOND = 20;

/** @typedef {import("../common/types.js").Path} Path */

/**
 * What a `welcome` allows each player.
 * @typedef {object} LinkSettings
 * @property {number} frameBytes
 * @property {number} inputsPerSecond
 * @property {boolean} directPath
 * @property {RTCIceServer[]} iceServers
 */

/**
 * @typedef {object} LinkHooks
 * @property {import("../common/emitter.js").Emitter<import("../common/types.js").ScreenEvents>["emit"]} emit
 * @property {(data: object) => void} relay Sends a `link` frame to this player through the broker.
 * @property {(via: Path) => void} onProgress Input was handed to the game, or a cursor moved.
 * @property {() => void} onChannelChange
 */

/** A screen's end of one player's input, by either path. Its channel speaks for this seat alone. */
export class PlayerLink {
  /**
   * @param {string} playerId
   * @param {import("../delivery/inbox.js").Cursor[]} cursors
   * @param {LinkHooks} hooks
   */
  constructor(playerId, cursors, hooks) {
    this.playerId = playerId;
    this.hooks = hooks;
    this.held = new HeldControls();
    this.silence = new SilenceDetector();
    this.inbox = new Inbox(cursors, {
      onInput: (frame, sentAt) => this.deliver(frame, sentAt + this.clockOffset),
      onGap: (gap) => {
        // The release may be among what was lost.
        if (gap.reason !== "screen_restarted") this.releaseHeld();
        hooks.emit("gap", { playerId, ...gap });
      },
    });
    this.clockOffset = 0;
    /** @type {import("../transport/direct-channel.js").DirectChannel | null} */
    this.channel = null;
    this.channelHeardAt = -Infinity;
    this.offers = new TokenBucket(1, 4);
    /** @type {{ allowed: TokenBucket, tolerated: TokenBucket } | null} Kept, so that redialling earns nothing. */
    this.budgets = null;
    /** @type {Path} Acknowledgements go back the way that the input came. */
    this.ackPath = "relay";
    /** @type {import("../common/types.js").Link} As the player last measured it. */
    this.measured = { path: "relay", rtt: null };
    /** @type {import("../common/types.js").Link} As the game was last told. */
    this.reported = this.measured;
    this.rttReportAt = 0;
    this.present = false;
  }

  /** @param {number} now */
  hasLiveChannel(now) {
    return !!this.channel && this.channel.open && now - this.channelHeardAt < CHANNEL_SILENCE_MS;
  }

  /**
   * @param {any} frame An `input` or a `link`.
   * @param {Path} via
   * @param {number} now
   */
  handleFrame(frame, via, now) {
    const { type, data } = frame;
    const numbered = type === "input" && isNumbered(frame);
    this.silence.handleFrame(numbered || type === "link", now);
    if (type === "link" && data && data.kind === "probe") return this.handleProbe(data, via, now);
    if (type === "link" && data && data.kind === "sync") this.inbox.handleSync(data, now);
    else if (numbered) this.inbox.handleInput(frame, now);
    else if (type === "input" && via === "relay") this.deliver(frame, now - (frame.age || 0));
    else return;
    this.ackPath = via;
    this.hooks.onProgress(via);
    this.acknowledge(now);
  }

  /**
   * @param {any} data An `offer` or a `candidate`, which the broker says came from this seat.
   * @param {LinkSettings} terms
   * @param {number} now
   */
  handleSignal(data, terms, now) {
    if (data.kind === "offer") {
      if (!terms.directPath || !this.offers.spend(1, now)) return;
      this.hangUp();
      this.channel = this.answer(data.call, terms);
    }
    if (this.channel) this.channel.handleSignal(data);
  }

  /**
   * @param {boolean} onRelay Whether the broker joins this screen to the player just now.
   * @param {number} now
   * @returns {boolean} Whether the game is due a `link` event.
   */
  poll(onRelay, now) {
    this.acknowledge(now);
    const live = this.hasLiveChannel(now);
    const { reported } = this;
    this.present = onRelay || live;
    if (this.silence.poll(now) || !this.present) this.releaseHeld();

    if (!live && (!onRelay || this.measured.path === "direct")) {
      this.measured = { path: "relay", rtt: null };
    }
    const { path, rtt } = this.measured;
    const rttIsDue = now >= this.rttReportAt || reported.rtt === null;
    if (path === reported.path && (rtt === reported.rtt || !rttIsDue)) return false;
    this.rttReportAt = now + RTT_REPORT_MS;
    this.reported = this.measured;
    return true;
  }

  hangUp() {
    if (this.channel) this.channel.close();
    this.channel = null;
    this.channelHeardAt = -Infinity;
  }

  releaseHeld() {
    const releases = this.held.releaseAll();
    if (!releases.length) return;
    const stamp = { from: this.playerId, at: localNow(), age: 0, synthetic: true };
    // A stick that is still held when its player comes back takes effect again.
    this.inbox.askAgain((type) => releases.some(({ inputType }) => inputType === type));
    this.inbox.hastenAck(stamp.at);
    for (const release of releases) this.hooks.emit("input", { ...release, ...stamp });
  }

  /**
   * @param {any} frame
   * @param {number} sentAt On this screen's clock.
   */
  deliver({ inputType, inputData, latest }, sentAt) {
    const now = localNow();
    const at = Math.min(sentAt, now);
    const from = this.playerId;
    this.held.track(inputType, inputData);
    this.hooks.emit("input", { from, inputType, inputData, latest: !!latest, at, age: now - at });
  }

  /**
   * @param {any} probe
   * @param {Path} via
   * @param {number} now
   */
  handleProbe({ sentAt, offset, path, rtt }, via, now) {
    if (!Number.isFinite(sentAt)) return;
    this.reply({ kind: "echo", sentAt, time: now }, via);
    // Until the player has timed a round trip, this is off by one leg of it.
    this.clockOffset = Number.isFinite(offset) ? offset : now - sentAt;
    // A stalled channel is still probed, but says nothing of the path that input takes.
    if (path === via) this.measured = { path, rtt: Number.isFinite(rtt) ? rtt : null };
    // A hidden page may get no tick to do this on.
    this.acknowledge(now);
  }

  /** @param {number} now */
  acknowledge(now) {
    const ack = this.inbox.pollAck(now);
    if (ack) this.reply(ack, this.ackPath);
  }

  /**
   * @param {object} data
   * @param {Path} via
   */
  reply(data, via) {
    if (via === "direct" && this.channel) this.channel.send(JSON.stringify({ type: "link", data }));
    else this.hooks.relay(data);
  }

  /**
   * Opens a channel that is held to the limits that the broker would apply.
   * @param {string} call
   * @param {LinkSettings} terms
   */
  answer(call, { iceServers, frameBytes, inputsPerSecond }) {
    const perSecond = inputsPerSecond + PROBES_PER_SECOND;
    // A backlog that arrives in a rush is dropped and sent again. A flood loses the channel.
    const { allowed, tolerated } = (this.budgets = this.budgets || {
      allowed: new TokenBucket(perSecond, perSecond * 2),
      tolerated: new TokenBucket(perSecond / 10, perSecond * 2),
    });
    const expel = () => {
      this.hangUp();
      this.hooks.onChannelChange();
    };

    /** @param {unknown} text */
    const onText = (text) => {
      const now = localNow();
      const bytes = typeof text === "string" ? byteLength(text) : Infinity;
      if (bytes > frameBytes) return expel();
      if (!allowed.spend(bytes, now)) return tolerated.spend(bytes, now) || expel();
      const frame = parseFrame(text);
      if (!frame) return expel();
      const wasLive = this.hasLiveChannel(now);
      this.channelHeardAt = now;
      this.handleFrame(frame, "direct", now);
      if (!wasLive || frame.type === "link") this.hooks.onChannelChange();
    };
    const { relay, onChannelChange } = this.hooks;
    return createChannel({ call, iceServers, signal: relay, onText, onChange: onChannelChange });
  }
}
