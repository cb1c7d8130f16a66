const MAX_CANDIDATES = 64;
const MAX_BACKLOG_BYTES = 1 << 20;

/**
 * @typedef {object} ChannelOptions
 * @property {string} call Names this attempt, so that signals for an earlier one are ignored.
 * @property {RTCIceServer[]} iceServers
 * @property {(data: object) => void} signal Sends to the other end, through the broker.
 * @property {(text: unknown) => void} onText
 * @property {() => void} onChange It opened, or closed for a reason other than `close`.
 */

/**
 * Gives null where WebRTC is missing or forbidden: the relay then carries everything.
 * @param {ChannelOptions} options
 */
export function createChannel(options) {
  try {
    return new DirectChannel(options);
  } catch (error) {
    return null;
  }
}

/** A peer connection between a player and a screen: one ordered stream, and one for readings. */
export class DirectChannel {
  /** @param {ChannelOptions} options */
  constructor(options) {
    this.options = options;
    this.closed = false;
    this.candidates = 0;
    /** @type {Promise<unknown>} Signals are applied one at a time, in the order that they came. */
    this.steps = Promise.resolve();

    const peer = (this.peer = new RTCPeerConnection({ iceServers: options.iceServers }));
    this.ordered = peer.createDataChannel("ordered", { negotiated: true, id: 0 });
    const lossy = { negotiated: true, id: 1, ordered: false, maxRetransmits: 0 };
    this.lossy = peer.createDataChannel("lossy", lossy);
    for (const stream of [this.ordered, this.lossy]) {
      stream.onmessage = ({ data }) => this.closed || options.onText(data);
      stream.onopen = () => this.closed || options.onChange();
      stream.onclose = () => this.fail();
    }
    peer.onicecandidate = ({ candidate }) => {
      if (candidate) this.signal({ kind: "candidate", candidate });
    };
    peer.oniceconnectionstatechange = () => {
      if (peer.iceConnectionState === "failed") this.fail();
    };
  }

  get open() {
    return !this.closed && this.ordered.readyState === "open";
  }

  get backlog() {
    return this.ordered.bufferedAmount + this.lossy.bufferedAmount;
  }

  offer() {
    this.step(async () => this.describe(await this.peer.createOffer()));
  }

  /** @param {any} data An `offer`, `answer` or `candidate` from the other end. */
  handleSignal({ kind, call, sdp, candidate }) {
    const { peer } = this;
    if (call !== this.options.call) return;
    if (kind === "offer" || kind === "answer") {
      this.step(async () => {
        await peer.setRemoteDescription({ type: kind, sdp });
        if (kind === "offer") await this.describe(await peer.createAnswer());
      });
    } else if (kind === "candidate" && this.candidates++ < MAX_CANDIDATES) {
      // One candidate that this browser cannot use does not spoil the others.
      this.step(() => peer.addIceCandidate(candidate).catch(() => {}));
    }
  }

  /**
   * @param {string} text Dropped unless the channel is open and draining.
   * @param {boolean} [lossy]
   */
  send(text, lossy) {
    const stream = lossy ? this.lossy : this.ordered;
    if (stream.readyState !== "open" || stream.bufferedAmount > MAX_BACKLOG_BYTES) return;
    try {
      stream.send(text);
    } catch (error) {
      // It closed a moment ago, and its event is on the way.
    }
  }

  close() {
    this.closed = true;
    this.peer.close();
  }

  fail() {
    if (this.closed) return;
    this.close();
    this.options.onChange();
  }

  /** @param {() => Promise<unknown>} action */
  step(action) {
    this.steps = this.steps.then(action).catch(() => this.fail());
  }

  /** @param {RTCSessionDescriptionInit} description */
  describe(description) {
    // Sent before it is set, so that no candidate can get ahead of it.
    this.signal({ kind: description.type, sdp: description.sdp });
    return this.peer.setLocalDescription(description);
  }

  /** @param {object} data */
  signal(data) {
    if (!this.closed) this.options.signal({ ...data, call: this.options.call });
  }
}
