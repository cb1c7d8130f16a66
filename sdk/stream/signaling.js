import { isHidden, watchPage } from "../internal/common/page.js";
import { Backoff } from "../internal/transport/backoff.js";
import { discardSocket } from "../internal/transport/discard.js";
import { parseFrame, randomId } from "../internal/transport/wire.js";

const OPEN_WAIT_MS = 10000;
const QUIET_MS = 5000;
const PONG_WAIT_MS = 5000;
const WAKE_PONG_WAIT_MS = 2000;
const MAX_BACKLOG_BYTES = 1 << 18;
const REPLACED = 4409;

/**
 * @typedef {object} SignalingListeners
 * @property {() => void} onOpen
 * @property {(frame: any) => void} onFrame
 * @property {() => void} onDown The socket is lost, and another will be tried.
 * @property {(code: number) => void} onRefused The broker said not to come back.
 */

/** A signaling socket that replaces itself when it closes or goes silent. */
export class Signaling {
  /**
   * @param {string} signalingUrl
   * @param {SignalingListeners} listeners
   */
  constructor(signalingUrl, listeners) {
    const url = new URL(signalingUrl);
    url.searchParams.set("viewer", randomId());
    this.url = url.href;
    this.listeners = listeners;
    this.backoff = new Backoff();
    /** @type {WebSocket | null} */
    this.socket = null;
    this.timer = 0;
    const wake = () => this.wake();
    this.unwatch = watchPage({ visibilitychange: wake, online: wake });
    this.connect();
  }

  get open() {
    return !!this.socket && this.socket.readyState === WebSocket.OPEN;
  }

  /**
   * @param {object} frame
   * @returns {boolean} False if it was dropped.
   */
  send(frame) {
    const { socket } = this;
    if (!socket || !this.open || socket.bufferedAmount > MAX_BACKLOG_BYTES) return false;
    socket.send(JSON.stringify(frame));
    return true;
  }

  /** Gives this socket up, without waiting for its close, and tries another soon. */
  replace() {
    this.abandon();
    this.after(this.backoff.next(), () => this.connect());
    this.listeners.onDown();
  }

  close() {
    this.abandon();
    this.unwatch();
  }

  connect() {
    const socket = (this.socket = new WebSocket(this.url));
    const heard = () => this.after(QUIET_MS, () => this.probe(PONG_WAIT_MS));
    socket.onopen = () => {
      heard();
      this.listeners.onOpen();
    };
    socket.onmessage = ({ data }) => {
      heard();
      const frame = parseFrame(data);
      if (!frame) return;
      if (frame.type === "pong") this.backoff.reset();
      this.listeners.onFrame(frame);
    };
    socket.onclose = ({ code }) => {
      // Nobody else knows this viewer's id, so only an abandoned attempt of ours can replace it.
      if (code < 4400 || code > 4499 || code === REPLACED) this.replace();
      else this.listeners.onRefused(code);
    };
    this.after(OPEN_WAIT_MS, () => this.replace());
  }

  /** @param {number} waitMs */
  probe(waitMs) {
    this.send({ type: "ping" });
    this.after(waitMs, () => this.replace());
  }

  /** After a lock or a change of network, a socket can read as open and be dead. */
  wake() {
    if (isHidden()) return;
    if (this.open) this.probe(WAKE_PONG_WAIT_MS);
    else if (!this.socket) this.connect();
  }

  /**
   * Sets the one deadline that there is.
   * @param {number} waitMs
   * @param {() => void} action
   */
  after(waitMs, action) {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(action, waitMs);
  }

  abandon() {
    const { socket } = this;
    clearTimeout(this.timer);
    this.socket = null;
    if (socket) discardSocket(socket);
  }
}
