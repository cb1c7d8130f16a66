import { ClockOffset, localNow, toTenths } from "../common/clock.js";
import { Backoff } from "../transport/backoff.js";
import { ChannelHealth } from "../transport/channel-health.js";
import { createChannel } from "../transport/direct-channel.js";
import { TokenBucket } from "../transport/limits.js";
import { parseFrame, randomId } from "../transport/wire.js";

const RELAY_PROBE_MS = 1000;
const CONNECT_WAIT_MS = 10000;
const STALL_WAIT_MS = 3000;
const RTT_SAMPLES = 5;

/** @typedef {import("../delivery/lane.js").Route} Route */

/**
 * What a `welcome` allows.
 * @typedef {object} LinkSettings
 * @property {number} frameBytes
 * @property {number} inputsPerSecond
 * @property {boolean} directPath
 * @property {RTCIceServer[]} iceServers
 * @property {TokenBucket} socketBudget Shared by every screen on the relay.
 */

/**
 * A fifth under the limit, which leaves room for probes and signaling.
 * @param {number} inputsPerSecond
 */
export function pacedBudget(inputsPerSecond) {
  return new TokenBucket(inputsPerSecond * 0.8, inputsPerSecond * 0.8);
}

/** A player's two ways to one screen: it keeps the direct one up if it can, and picks between them. */
export class ScreenLink {
  /**
   * @param {string} screenId
   * @param {import("../transport/socket.js").BrokerSocket} socket
   * @param {{ onFrame(frame: any): void, onChange(): void }} hooks For the direct channel.
   */
  constructor(screenId, socket, hooks) {
    this.screenId = screenId;
    this.socket = socket;
    this.hooks = hooks;
    /** @type {Route | null} Null while either end has no socket. */
    this.relay = null;
    /** @type {{ channel: import("../transport/direct-channel.js").DirectChannel, health: ChannelHealth, route: Route } | null} */
    this.direct = null;
    /** @type {LinkSettings | null} Null for a plain screen, which takes nothing but input. */
    this.terms = null;
    this.redial = new Backoff({ firstMs: 1000, maxMs: 60000 });
    this.dialAt = 0;
    this.relayProbeAt = 0;
    this.clock = new ClockOffset();
    /** @type {import("../common/types.js").Path} */
    this.path = "relay";
    /** @type {number[]} */
    this.rtts = [];
  }

  /** With no relay to fall back on, a stalled channel is better than nothing. */
  get route() {
    const { direct, relay } = this;
    return direct && direct.channel.open && (direct.health.live || !relay) ? direct.route : relay;
  }

  /** The median of the last few round trips on the current path. */
  get rtt() {
    const sorted = [...this.rtts].sort((a, b) => a - b);
    return sorted.length ? toTenths(sorted[sorted.length >> 1]) : null;
  }

  /**
   * The screen is at the broker, on a socket that may have missed anything sent before.
   * @param {LinkSettings} terms
   * @param {boolean} reliable
   */
  attach(terms, reliable) {
    const { socket, screenId } = this;
    const head = `{"type":"input","to":${JSON.stringify(screenId)},`;
    this.relay = {
      sendInput: (fields) => socket.sendText(`${head}${fields}}`),
      sendLink: (data) => socket.send({ type: "link", to: screenId, data }),
      backlog: () => socket.backlog,
      budget: terms.socketBudget,
      frameBytes: terms.frameBytes,
      repeatReadingMs: 1000,
    };
    this.terms = reliable ? terms : null;
    if (reliable) this.relay.sendLink({ kind: "hello" });
    this.dialAt = this.relayProbeAt = 0;
    this.redial.reset();
    // Its signaling may have been lost with the old socket.
    if (this.direct && !(this.direct.channel.open && terms.directPath)) this.hangUp();
  }

  detach() {
    this.relay = null;
  }

  hangUp() {
    if (this.direct) this.direct.channel.close();
    this.direct = null;
  }

  /** @param {number} now */
  poll(now) {
    const { relay, terms } = this;
    if (this.direct) this.watchDirect(this.direct, now);
    else if (relay && terms && terms.directPath && now >= this.dialAt) this.dial(relay, terms, now);

    const path = this.route && this.route !== relay ? "direct" : "relay";
    if (path !== this.path) {
      this.path = path;
      this.rtts = [];
      this.relayProbeAt = 0;
    }
    if (relay && terms && path === "relay" && now >= this.relayProbeAt) {
      this.relayProbeAt = now + RELAY_PROBE_MS;
      this.probe(relay, now);
    }
  }

  /**
   * @param {any} data Of a `link` frame.
   * @param {import("../common/types.js").Path} via
   * @param {number} now
   */
  handleLink(data, via, now) {
    if (data.kind === "echo") {
      const isFirst = this.clock.value === null;
      this.clock.add(data.sentAt, data.time, now);
      if (via === this.path) this.rtts = [...this.rtts, now - data.sentAt].slice(-RTT_SAMPLES);
      if (via === "direct" && this.direct) this.direct.health.handleAnswer(data.sentAt, now);
      // The screen dates input by this offset, so it hears of the first one at once.
      if (isFirst) this.relayProbeAt = 0;
    } else if (this.direct) {
      this.direct.channel.handleSignal(data);
    }
  }

  /**
   * @param {Route} route
   * @param {number} now
   */
  probe(route, now) {
    const { path, rtt } = this;
    route.sendLink({ kind: "probe", sentAt: now, offset: this.clock.value, path, rtt });
  }

  /**
   * @param {NonNullable<ScreenLink["direct"]>} direct
   * @param {number} now
   */
  watchDirect({ channel, health, route }, now) {
    if (channel.open && health.poll(now)) this.probe(route, now);
    if (channel.open && health.live) return this.redial.reset();
    const overdue = now - health.liveAt > (channel.open ? STALL_WAIT_MS : CONNECT_WAIT_MS);
    // Without the broker there can be no new channel, so an open one is given every chance.
    if (channel.closed || (overdue && (this.relay || !channel.open))) {
      this.hangUp();
      this.dialAt = now + this.redial.next();
    }
  }

  /**
   * @param {Route} relay
   * @param {LinkSettings} terms
   * @param {number} now
   */
  dial(relay, { iceServers, frameBytes, inputsPerSecond }, now) {
    const health = new ChannelHealth(now);
    const channel = createChannel({
      call: randomId(),
      iceServers,
      signal: relay.sendLink,
      onText: (text) => this.hooks.onFrame(parseFrame(text) || {}),
      onChange: () => {
        // Time spent connecting is not time spent stalled.
        health.liveAt = localNow();
        this.hooks.onChange();
      },
    });
    if (!channel) {
      this.dialAt = now + this.redial.next();
      return;
    }
    /** @type {Route} */
    const route = {
      sendInput: (fields, latest) => channel.send(`{"type":"input",${fields}}`, latest),
      sendLink: (data) => channel.send(JSON.stringify({ type: "link", data })),
      backlog: () => channel.backlog,
      budget: pacedBudget(inputsPerSecond),
      frameBytes,
      repeatReadingMs: 100,
    };
    this.direct = { channel, health, route };
    channel.offer();
  }
}
