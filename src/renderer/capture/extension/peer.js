// One viewer's peer connection.
import { report } from "./broker.js";

/** @import { Picture } from "./broker.js" */
/** @import { Source } from "./source.js" */

const MAX_EARLY_CANDIDATES = 64;
const MAX_INPUT_CHARS = 16384;
const MAX_INPUTS_A_SECOND = 2000;

/** H.264 costs least to encode and TVs decode it in hardware. Every browser has VP8. */
export function preferredCodecs() {
  const { codecs } = /** @type {RTCRtpCapabilities} */ (RTCRtpSender.getCapabilities("video"));
  const named = (/** @type {string} */ name) =>
    codecs.filter((it) => it.mimeType === `video/${name}`);
  const h264 = named("H264").filter((it) => it.sdpFmtpLine?.includes("packetization-mode=1"));
  return [...h264, ...named("VP8"), ...named("rtx")];
}

export class Peer {
  /** @type {string[]} Those that came before the answer. */
  early = [];
  /** @type {object[] | null} Our own, while the offer that they follow is unsent. */
  unsent = null;
  visible = true;
  inputs = { second: 0, count: 0 };
  last = { at: performance.now(), bytes: 0, videoBytes: 0, frames: 0 };

  /** @param {number} id @param {RTCIceServer[]} iceServers */
  constructor(id, iceServers, isFeed = false) {
    this.id = id;
    this.isFeed = isFeed;
    this.connection = new RTCPeerConnection({ iceServers, bundlePolicy: "max-bundle" });
    /** @type {RTCRtpTransceiverInit} */
    const sending = { direction: "sendonly", streams: [new MediaStream()] };
    const video = this.connection.addTransceiver("video", sending);
    video.setCodecPreferences(preferredCodecs());
    this.video = video.sender;
    this.audio = this.connection.addTransceiver("audio", sending).sender;
    this.connection.createDataChannel("input").onmessage = ({ data }) => this.handleInput(data);
    this.connection.onicecandidate = ({ candidate }) => {
      if (!candidate?.candidate) return;
      const { sdpMid, sdpMLineIndex } = candidate;
      this.signal({
        type: "ice-candidate",
        candidate: { candidate: candidate.candidate, sdpMid, sdpMLineIndex },
      });
    };
    this.connection.onconnectionstatechange = () => {
      report("connection", {
        peer: id,
        connected: this.connection.connectionState === "connected",
      });
    };
  }

  /** @param {Source | null} source @param {Picture} picture */
  async send(source, picture) {
    const shown = this.visible ? source : null;
    await this.video.replaceTrack(shown?.video ?? null);
    await this.audio.replaceTrack(shown?.audio ?? null);
    const parameters = this.video.getParameters();
    parameters.degradationPreference = picture.mayShrink
      ? "maintain-framerate"
      : "maintain-resolution";
    parameters.encodings[0].maxBitrate = picture.maxBitrate;
    await this.video.setParameters(parameters);
  }

  /** @param {boolean} iceRestart */
  async offer(iceRestart) {
    this.unsent = [];
    const offer = await this.connection.createOffer({ iceRestart });
    await this.connection.setLocalDescription(offer);
    const { unsent } = this;
    this.unsent = null;
    for (const frame of [{ type: "offer", sdp: { type: "offer", sdp: offer.sdp } }, ...unsent])
      this.signal(frame);
  }

  /** @param {string} sdp @param {Picture} picture */
  async answer(sdp, picture) {
    await this.connection.setRemoteDescription({ type: "answer", sdp: tune(sdp, picture) });
    for (const candidate of this.early.splice(0)) this.addCandidate(candidate);
  }

  /** @param {string} candidate */
  addCandidate(candidate) {
    if (this.connection.signalingState !== "stable") {
      if (this.early.length < MAX_EARLY_CANDIDATES) this.early.push(candidate);
    } else {
      // All media shares the first line's transport, and one unusable candidate does no harm.
      this.connection.addIceCandidate({ candidate, sdpMLineIndex: 0 }).catch(() => {});
    }
  }

  /** The rates are since the last call. */
  async measure() {
    const stats = [...(await this.connection.getStats()).values()];
    const video = stats.find((it) => it.type === "outbound-rtp" && it.kind === "video");
    const now = {
      at: performance.now(),
      bytes: Math.max(stats.find((it) => it.type === "transport")?.bytesSent ?? 0, this.last.bytes),
      videoBytes: video?.bytesSent ?? 0,
      frames: video?.framesSent ?? 0,
    };
    const { last } = this;
    this.last = now;
    const seconds = Math.max(now.at - last.at, 1) / 1000;
    return {
      newBytes: this.isFeed ? 0 : now.bytes - last.bytes,
      fps: Math.max(now.frames - last.frames, 0) / seconds,
      bitrate: (Math.max(now.videoBytes - last.videoBytes, 0) * 8) / seconds,
      width: video?.frameWidth ?? 0,
    };
  }

  /** @param {object} frame */
  signal(frame) {
    if (this.unsent) this.unsent.push(frame);
    else report("signal", { peer: this.id, frame });
  }

  /** @param {unknown} text */
  handleInput(text) {
    const second = Math.floor(performance.now() / 1000);
    if (second !== this.inputs.second) this.inputs = { second, count: 0 };
    const over = ++this.inputs.count - MAX_INPUTS_A_SECOND;
    if (over === 1) this.refuse(`input over ${MAX_INPUTS_A_SECOND} a second is dropped`);
    if (over > 0) return;
    if (typeof text === "string" && text.length <= MAX_INPUT_CHARS)
      report("input", { peer: this.id, text });
    else this.refuse(`an input must be JSON text of at most ${MAX_INPUT_CHARS} bytes`);
  }

  /** @param {string} message */
  refuse(message) {
    report("refused", { peer: this.id, message });
  }
}

/**
 * Chromium takes these settings only from the answer. Without the first it starts at 300 kbit/s,
 * and the picture is mush for seconds.
 * @param {string} sdp
 * @param {Picture} picture
 */
function tune(sdp, picture) {
  const video = `x-google-start-bitrate=${Math.round(Math.min(picture.maxBitrate * 0.7, 4e6) / 1000)}`;
  for (const [line, payload, codec] of sdp.matchAll(/^a=rtpmap:(\d+) (H264|VP8|opus)\/.*$/gim)) {
    const extra = codec.toLowerCase() === "opus" ? "stereo=1;maxaveragebitrate=128000" : video;
    const format = new RegExp(`^a=fmtp:${payload} .*$`, "m");
    sdp = format.test(sdp)
      ? sdp.replace(format, (found) => `${found};${extra}`)
      : sdp.replace(line, () => `${line}\r\na=fmtp:${payload} ${extra}`);
  }
  return sdp;
}
