import { forOldBrowsers, originOf, withStereo } from "./sdp.js";

const MAX_EARLY_CANDIDATES = 64;
const MAX_BACKLOG_BYTES = 1 << 18;

/**
 * @typedef {object} PeerListeners
 * @property {(frame: object) => void} signal Sends to the renderer, through the broker.
 * @property {(media: MediaStream) => void} onMedia
 * @property {() => void} onChange `connected` or `failed` may have changed.
 * @property {() => void} onClosed It is past what an ICE restart can mend.
 * @property {(error: Error) => void} onError This browser cannot take the offer.
 */

/** The answering end of one peer connection. */
export class Peer {
  /**
   * @param {RTCIceServer[]} iceServers
   * @param {PeerListeners} listeners
   */
  constructor(iceServers, listeners) {
    this.listeners = listeners;
    this.closed = false;
    /** @type {string | null} */
    this.origin = null;
    /** @type {RTCIceCandidateInit[]} */
    this.earlyCandidates = [];
    /** @type {RTCDataChannel | null} */
    this.channel = null;
    /** @type {Promise<unknown>} Signals are applied one at a time, in the order that they came. */
    this.steps = Promise.resolve();
    this.connection = new RTCPeerConnection({ iceServers, bundlePolicy: "max-bundle" });

    const { connection } = this;
    this.listen(connection, "icecandidate", ({ candidate }) => {
      if (candidate) listeners.signal({ type: "ice-candidate", candidate });
    });
    this.listen(connection, "iceconnectionstatechange", listeners.onChange);
    this.listen(connection, "connectionstatechange", listeners.onChange);
    this.listen(connection, "track", ({ receiver, streams }) => {
      // The standard name, and the one that Chromium had first.
      Object.assign(receiver, { jitterBufferTarget: 0, playoutDelayHint: 0 });
      if (streams[0]) listeners.onMedia(streams[0]);
    });
    // Chromium 63 has no track event.
    this.listen(connection, "addstream", ({ stream }) => listeners.onMedia(stream));
    this.listen(connection, "datachannel", ({ channel }) => {
      if (channel.label !== "input") return;
      this.channel = channel;
      this.listen(channel, "close", listeners.onClosed);
    });
  }

  get connected() {
    return ["connected", "completed"].includes(this.connection.iceConnectionState) && !this.failed;
  }

  get failed() {
    return [this.connection.iceConnectionState, this.connection.connectionState].includes("failed");
  }

  get offered() {
    return this.origin !== null;
  }

  /**
   * False for an offer from another peer connection than the one that this is paired with.
   * @param {string} sdp
   */
  accepts(sdp) {
    return !this.offered || this.origin === originOf(sdp);
  }

  /** @param {string} offer */
  answer(offer) {
    const { connection } = this;
    this.origin = originOf(offer);
    this.step(async () => {
      await connection.setRemoteDescription({ type: "offer", sdp: forOldBrowsers(offer) });
      const { sdp = "" } = await connection.createAnswer();
      const answer = { type: /** @type {const} */ ("answer"), sdp: withStereo(sdp) };
      // Sent before it is set, so that no candidate can get ahead of it.
      if (!this.closed) this.listeners.signal({ type: "answer", sdp: answer });
      await connection.setLocalDescription(answer);
    });
    for (const candidate of this.earlyCandidates.splice(0)) this.addCandidate(candidate);
  }

  /** @param {RTCIceCandidateInit | null} candidate */
  addCandidate(candidate) {
    if (!candidate || !candidate.candidate) return;
    // One candidate that this browser cannot use does not spoil the others.
    if (this.offered) this.step(() => this.connection.addIceCandidate(candidate).catch(() => {}));
    else if (this.earlyCandidates.length < MAX_EARLY_CANDIDATES)
      this.earlyCandidates.push(candidate);
  }

  /** Whether the data channel is fit to carry input. */
  get carriesInput() {
    return !!this.channel && this.channel.readyState === "open" && this.connected;
  }

  /**
   * @param {string} text
   * @returns {boolean} False if it was dropped.
   */
  send(text) {
    if (!this.channel || this.channel.bufferedAmount > MAX_BACKLOG_BYTES) return false;
    try {
      this.channel.send(text);
      return true;
    } catch (error) {
      return false;
    }
  }

  close() {
    this.closed = true;
    this.connection.close();
  }

  /**
   * @param {EventTarget} target
   * @param {string} name
   * @param {(event: any) => void} listener
   */
  listen(target, name, listener) {
    target.addEventListener(name, (event) => this.closed || listener(event));
  }

  /** @param {() => Promise<unknown>} action */
  step(action) {
    this.steps = this.steps
      .then(action)
      .catch((error) => this.closed || this.listeners.onError(error));
  }
}
