import { localNow } from "../common/clock.js";
import { isHidden, watchPage } from "../common/page.js";
import { Backoff } from "./backoff.js";
import { discardSocket } from "./discard.js";
import { fallbackOf } from "./fallback.js";
import { parseFrame } from "./wire.js";

const WELCOME_WAIT_MS = 10000;
/** A socket that is still connecting after this long may be hanging. */
const SLOW_OPEN_MS = 4000;
const QUIET_MS = 4000;
const PONG_WAIT_MS = 4000;
const WAKE_PONG_WAIT_MS = 1500;
/** A socket that lasted this long starts the backoff afresh. */
const STEADY_MS = 1000;
/** A member of the audience has been given a seat. */
const SEATED = 4002;

/** @type {Record<number, string>} */
const FINAL_REASONS = {
  4401: "unauthorized",
  4403: "removed",
  4404: "not_found",
  4409: "replaced",
  4410: "terminated",
};

const UPGRADE_REQUIRED = {
  code: "upgrade_required",
  message:
    "The broker answers HTTP, but no WebSocket opens. A proxy in front of it must pass the " +
    "Upgrade and Connection headers on, over HTTP/1.1.",
};

const SOCKET_HANGS = {
  code: "socket_hangs",
  message:
    "The server answers, but this browser's WebSocket to it hangs. Turn off any VPN or iCloud " +
    "Private Relay for this network, or try another browser.",
};

/**
 * @typedef {object} SocketOptions
 * @property {string} url
 * @property {() => import("../frames.js").Hello} hello The fields of each `hello`.
 * @property {(frame: import("../common/types.js").Frame) => void} onFrame
 * @property {() => void} onDown A welcomed socket is lost, and another will be tried.
 * @property {(reason: string) => void} onEnd The broker said not to come back.
 * @property {(error: typeof SOCKET_HANGS) => void} [onHang] By default, it is an `error` frame.
 * @property {(url: string) => WebSocket} [openSocket]
 */

/**
 * A socket to the broker that replaces itself when it closes or goes silent. It has deadlines but
 * no timers: its owner calls `poll`, on a tick and on whatever else happens.
 */
export class BrokerSocket {
  /** @param {SocketOptions} options */
  constructor(options) {
    this.options = options;
    /** The first is in use. They change places whenever an attempt fails. */
    this.urls = [options.url, fallbackOf(options.url)];
    this.backoff = new Backoff();
    /** @type {WebSocket | null} */
    this.socket = null;
    /** @type {"waiting" | "opening" | "live" | "probing" | "closed"} */
    this.phase = "waiting";
    this.deadline = 0;
    this.openedAt = 0;
    this.heard = false;
    this.needsPong = false;
    this.strayHello = false;
    this.httpOnlyAttempts = 0;
    /** @type {{ socket: WebSocket, httpAnswers: boolean } | null} The last attempt that was slow. */
    this.slow = null;
    const wake = () => this.wake();
    this.unwatch = watchPage({ visibilitychange: wake, online: wake, pageshow: wake });
    this.open();
  }

  get connected() {
    return this.phase === "live" || this.phase === "probing";
  }

  get backlog() {
    return this.socket ? this.socket.bufferedAmount : 0;
  }

  /** @param {string} text Dropped unless connected. */
  sendText(text) {
    if (this.socket && this.connected && this.socket.readyState === 1) this.socket.send(text);
  }

  /** @param {import("../frames.js").ClientFrame} frame */
  send(frame) {
    this.sendText(JSON.stringify(frame));
  }

  /** @param {number} now */
  poll(now) {
    if (this.heard && this.connected) this.enter("live", QUIET_MS);
    if (this.phase === "opening") this.watchForHang(now);
    if (now < this.deadline) return;
    if (this.phase === "waiting") this.open();
    else if (this.phase === "live") this.probe(PONG_WAIT_MS);
    else if (this.phase === "probing") this.open();
    else if (this.phase === "opening") this.retry();
  }

  /** Connects now, in place of any socket that there is. */
  open() {
    const { hello, openSocket = (to) => new WebSocket(to) } = this.options;
    const wasConnected = this.abandon();
    const socket = (this.socket = openSocket(this.urls[0]));
    let opened = false;
    socket.onopen = () => {
      opened = true;
      this.httpOnlyAttempts = 0;
      socket.send(JSON.stringify({ type: "hello", reliable: true, ...hello() }));
    };
    socket.onmessage = ({ data }) => this.handleFrame(parseFrame(data));
    // A close follows every error, but Node's `ws` throws one that nobody listens to.
    socket.onerror = () => {};
    socket.onclose = ({ code }) => {
      if (!opened) this.diagnose();
      this.handleClose(code);
    };
    this.openedAt = localNow();
    this.enter("opening", WELCOME_WAIT_MS);
    if (wasConnected) this.options.onDown();
  }

  close() {
    this.abandon();
    this.unwatch();
    this.phase = "closed";
  }

  /**
   * @param {BrokerSocket["phase"]} phase
   * @param {number} waitMs
   */
  enter(phase, waitMs) {
    this.phase = phase;
    this.deadline = localNow() + waitMs;
    this.heard = this.needsPong = false;
  }

  /** @param {number} waitMs */
  probe(waitMs) {
    this.send({ type: "ping" });
    this.enter("probing", waitMs);
  }

  /** After a lock or a change of network, a socket can read as open and be dead. */
  wake() {
    if (isHidden()) return;
    if (this.connected) {
      this.probe(WAKE_PONG_WAIT_MS);
      // Any other frame may have been waiting since before the page slept.
      this.needsPong = true;
    } else if (this.phase === "waiting" || localNow() - this.openedAt > WAKE_PONG_WAIT_MS) {
      this.open();
    }
  }

  /** @param {import("../common/types.js").Frame | null} frame */
  handleFrame(frame) {
    if (!frame) return;
    if (!this.needsPong || frame.type === "pong") this.heard = true;
    if (frame.type === "welcome") this.enter("live", QUIET_MS);
    this.options.onFrame(frame);
  }

  /** @param {number} code */
  handleClose(code) {
    if (code === SEATED) return this.open();
    // An attempt that was given up on can still reach the broker, and displace its own successor.
    const ownDoing = code === 4409 && this.strayHello;
    if (ownDoing) this.strayHello = false;
    if (code < 4400 || code > 4499 || ownDoing) return this.retry();
    this.options.onEnd(FINAL_REASONS[code] || "refused");
  }

  retry() {
    const wasSteady = this.connected && localNow() - this.openedAt > STEADY_MS;
    if (wasSteady) this.backoff.reset();
    // A hidden page's next tick may be a minute away.
    if (wasSteady && isHidden()) return this.open();
    const wasConnected = this.abandon();
    this.enter("waiting", this.backoff.next());
    if (wasConnected) this.options.onDown();
    else this.urls.reverse();
  }

  /** Lets go of the socket without waiting for its close, and says whether it was connected. */
  abandon() {
    const { socket } = this;
    if (!socket) return false;
    if (this.phase === "opening" && socket.readyState === 1) this.strayHello = true;
    discardSocket(socket);
    this.socket = null;
    return this.connected;
  }

  /**
   * A socket hangs if plain HTTP gets through while it waits, and it still never opens.
   * @param {number} now
   */
  watchForHang(now) {
    const { socket, options } = this;
    if (!socket || socket.readyState !== 0 || now - this.openedAt < SLOW_OPEN_MS) return;
    if (!this.slow || this.slow.socket !== socket) {
      const slow = { socket, httpAnswers: false };
      this.slow = slow;
      answersHttp(this.urls[0]).then((answers) => (slow.httpAnswers = answers));
    } else if (now >= this.deadline && this.slow.httpAnswers) {
      if (options.onHang) options.onHang(SOCKET_HANGS);
      else options.onFrame({ type: "error", ...SOCKET_HANGS });
    }
  }

  async diagnose() {
    this.httpOnlyAttempts = (await answersHttp(this.options.url)) ? this.httpOnlyAttempts + 1 : 0;
    // Once may be a broker that started between the two requests.
    if (this.httpOnlyAttempts !== 2 || this.connected || this.phase === "closed") return;
    this.options.onFrame({ type: "error", ...UPGRADE_REQUIRED });
  }
}

/**
 * Browsers hide why a socket failed, so this asks the same URL over plain HTTP.
 * @param {string} socketUrl
 */
async function answersHttp(socketUrl) {
  const response = await fetch(socketUrl.replace(/^ws/, "http")).catch(() => null);
  return !!response && response.status === 426;
}
