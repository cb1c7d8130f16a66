import { streamError } from "./errors.js";
import { Peer } from "./peer.js";
import { Signaling } from "./signaling.js";
import { Meter } from "./stats.js";

// Trouble is counted in ticks, not by the clock, so the time that a device sleeps does not count.
const TICK_MS = 1000;
/** A path that is only "disconnected" often comes back by itself within this. */
const RESTART_AFTER_TICKS = 2;
const RESTART_EVERY_TICKS = 8;
const NEW_PEER_AFTER_TICKS = 24;
const GIVE_UP_AFTER_TICKS = 60;

const NO_SOCKET =
  "The stream's WebSocket cannot reach the broker. Check the network, and that any proxy in " +
  "front of the broker passes the Upgrade and Connection headers on.";
const NO_MEDIA =
  "The broker answers, but no video gets through. Open the broker's media port to UDP and TCP. " +
  "Behind NAT, give the broker --public-address; for a network that blocks the port, --turn-url.";

/** @type {Record<number, [string, string]>} */
const REFUSALS = {
  4401: ["invalid_auth", "The broker refused this signalingUrl's ticket."],
  4404: ["session_not_found", "The broker does not know this stream. It may have restarted."],
  4429: ["too_many_viewers", "This stream has as many viewers as it can take."],
};
const ENDED = 4410;

/**
 * @typedef {object} LinkListeners
 * @property {() => void} onSocket A signaling socket opened.
 * @property {(connected: boolean) => void} onPath The path for media came or went.
 * @property {(media: MediaStream) => void} onMedia
 * @property {(measures: { latency?: number, fps?: number }) => void} onMeasures
 * @property {(frame: any) => void} onFrame One that is not about the connection.
 * @property {(reason: string) => void} onEnded
 * @property {(error: Error) => void} onError
 */

/** Keeps a viewer connected to a renderer: a socket, and a peer connection for each socket. */
export class Link {
  /**
   * @param {import("./types.js").Address} address
   * @param {LinkListeners} listeners
   */
  constructor({ signalingUrl, iceServers = [] }, listeners) {
    this.iceServers = iceServers;
    this.listeners = listeners;
    this.connected = false;
    this.ticksDown = 0;
    this.ticksOnThisPeer = 0;
    /** @type {number | null} Ticks until an ICE restart, while one is due. */
    this.restartIn = null;
    // Made now, so that a browser that lacks WebRTC, or a bad ICE server, fails before the socket.
    this.peer = this.newPeer();
    this.meter = new Meter(this.peer.connection);
    this.signaling = new Signaling(signalingUrl, {
      onOpen: listeners.onSocket,
      onFrame: (frame) => this.handleFrame(frame),
      onDown: () => this.replacePeer(),
      onRefused: (code) => this.handleRefusal(code),
    });
    this.timer = window.setInterval(() => this.tick(), TICK_MS);
  }

  /** @param {import("./types.js").StreamInput} input */
  sendInput(input) {
    if (this.peer.carriesInput) return this.peer.send(JSON.stringify(input));
    return this.signaling.send({ type: "input", input });
  }

  close() {
    clearInterval(this.timer);
    this.signaling.close();
    this.peer.close();
  }

  /** @returns {Peer} */
  newPeer() {
    return new Peer(this.iceServers, {
      signal: (frame) => this.signaling.send(frame),
      onMedia: this.listeners.onMedia,
      onChange: () => this.handlePathChange(),
      onClosed: () => this.handlePeerClosed(),
      onError: ({ message }) =>
        this.fail("unsupported", `This browser cannot play the stream: ${message}`),
    });
  }

  replacePeer() {
    if (!this.peer.offered) return;
    this.peer.close();
    this.peer = this.newPeer();
    this.meter = new Meter(this.peer.connection);
    this.ticksOnThisPeer = 0;
    this.restartIn = null;
    this.setConnected(false);
  }

  /** The socket usually says why in a moment, so it is left open until the next restart is due. */
  handlePeerClosed() {
    this.replacePeer();
    this.restartIn = RESTART_AFTER_TICKS;
  }

  /** @param {any} frame */
  handleFrame(frame) {
    if (frame.type === "offer") {
      if (!this.peer.accepts(frame.sdp.sdp)) this.replacePeer();
      this.peer.answer(frame.sdp.sdp);
      if (!this.connected) this.restartIn = RESTART_EVERY_TICKS;
    } else if (frame.type === "ice-candidate") this.peer.addCandidate(frame.candidate);
    else if (frame.type === "ended") this.listeners.onEnded(frame.reason);
    else if (frame.type === "error") this.fail(frame.code || "stream_failed", frame.message);
    else this.listeners.onFrame(frame);
  }

  /** @param {number} closeCode */
  handleRefusal(closeCode) {
    if (closeCode === ENDED) return this.listeners.onEnded("terminated");
    const unknown = ["refused", `The broker refused this viewer, with close code ${closeCode}.`];
    const [code, message] = REFUSALS[closeCode] || unknown;
    this.fail(code, message);
  }

  handlePathChange() {
    const { connected, failed } = this.peer;
    if (connected) {
      this.ticksDown = this.ticksOnThisPeer = 0;
      this.restartIn = null;
    } else if (failed) this.restartIn = 1;
    else if (this.connected) this.restartIn = RESTART_AFTER_TICKS;
    this.setConnected(connected);
  }

  /** @param {boolean} connected */
  setConnected(connected) {
    if (connected === this.connected) return;
    this.connected = connected;
    this.listeners.onPath(connected);
  }

  tick() {
    if (this.connected) return this.measure();
    const { open } = this.signaling;
    // A renderer that is slow to start is the broker's to judge: it says so if one fails.
    if (open && !this.peer.offered && this.restartIn === null) return;
    if (++this.ticksDown > GIVE_UP_AFTER_TICKS) {
      return open ? this.fail("no_media_path", NO_MEDIA) : this.fail("unreachable", NO_SOCKET);
    }
    this.ticksOnThisPeer++;
    if (this.restartIn !== null && --this.restartIn <= 0) this.restart();
  }

  restart() {
    if (this.peer.offered && this.ticksOnThisPeer < NEW_PEER_AFTER_TICKS) {
      this.restartIn = RESTART_EVERY_TICKS;
      this.signaling.send({ type: "restart" });
    } else {
      this.restartIn = null;
      this.signaling.replace();
    }
  }

  measure() {
    const { meter } = this;
    meter.read().then(
      (measures) => meter === this.meter && this.connected && this.listeners.onMeasures(measures),
      () => {}, // It closed while it was being read.
    );
  }

  /**
   * @param {string} code
   * @param {string} message
   */
  fail(code, message) {
    this.listeners.onError(streamError(code, message));
  }
}
