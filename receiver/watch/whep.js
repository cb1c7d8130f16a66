// One WHEP connection. The broker learns this end's address from its packets, so nothing trickles.
import { streamError, withStereo } from "../../sdk/internal/receiver-api/playback.js";

const ANSWER_WAIT_MS = 15000;
const CONNECT_WAIT_MS = 15000;
/** A path that is only "disconnected" often comes back by itself within this. */
const RECOVERY_WAIT_MS = 2000;

/**
 * Resolves when a connection that worked is lost, and rejects if none could be made.
 * @param {string} endpoint @param {(media: MediaStream) => void} onMedia
 */
export async function watch(endpoint, onMedia) {
  if (!window.RTCPeerConnection || !RTCPeerConnection.prototype.addTransceiver) {
    throw streamError("unsupported", "It lacks the WebRTC that a stream needs.");
  }
  const peer = new RTCPeerConnection({ bundlePolicy: "max-bundle" });
  let resource = "";
  // Frees this spectator's place at once. Failing that, the broker times it out.
  const leave = () =>
    resource && fetch(resource, { method: "DELETE", keepalive: true }).catch(() => {});
  window.addEventListener("pagehide", leave);
  try {
    peer.ontrack = ({ streams }) => onMedia(streams[0]);
    for (const kind of ["video", "audio"]) peer.addTransceiver(kind, { direction: "recvonly" });
    const offer = withStereo((await peer.createOffer()).sdp || "");
    const response = await post(endpoint, offer);
    resource = response.headers.get("location") || "";
    peer.setConfiguration({ ...peer.getConfiguration(), iceServers: iceServersOf(response) });
    await peer.setLocalDescription({ type: "offer", sdp: offer });
    await peer.setRemoteDescription({ type: "answer", sdp: await response.text() });
    await untilLost(peer);
  } finally {
    window.removeEventListener("pagehide", leave);
    leave();
    peer.close();
  }
}

/** @param {string} endpoint @param {string} offer */
async function post(endpoint, offer) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), ANSWER_WAIT_MS);
  const response = await fetch(endpoint, {
    method: "POST",
    headers: { "content-type": "application/sdp" },
    body: offer,
    signal: patience.signal,
  }).finally(() => clearTimeout(timer));
  if (response.ok) return response;
  const { code, message } = (await response.json()).error;
  const retryAfterMs = Number(response.headers.get("retry-after")) * 1000;
  throw Object.assign(streamError(code, message), { status: response.status, retryAfterMs });
}

/** @param {Response} response @returns {RTCIceServer[]} */
function iceServersOf(response) {
  const links = (response.headers.get("link") || "").split(/,\s*(?=<)/);
  return links
    .filter((link) => link.includes('rel="ice-server"'))
    .map((link) => {
      const part = (/** @type {RegExp} */ pattern) => (pattern.exec(link) || [])[1];
      return {
        urls: part(/<(.*?)>/),
        username: part(/username="(.*?)"/),
        credential: part(/credential="(.*?)"/),
      };
    });
}

/** @param {RTCPeerConnection} peer @returns {Promise<void>} */
function untilLost(peer) {
  return new Promise((resolve, reject) => {
    let giveUp = () => reject(streamError("no_media_path", "No video gets through."));
    let timer = setTimeout(giveUp, CONNECT_WAIT_MS);
    peer.oniceconnectionstatechange = () => {
      const state = peer.iceConnectionState;
      if (state === "checking") return;
      clearTimeout(timer);
      if (state === "connected" || state === "completed") giveUp = resolve;
      else timer = setTimeout(giveUp, state === "disconnected" ? RECOVERY_WAIT_MS : 0);
    };
    // The broker's goodbye, which comes seconds before ICE would notice.
    const { transport } = peer.getReceivers()[0];
    if (transport) {
      transport.onstatechange = () => ["closed", "failed"].includes(transport.state) && giveUp();
    }
  });
}
