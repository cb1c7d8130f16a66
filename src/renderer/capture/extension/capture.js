// Carries out the broker's orders, which capture/mod.rs lists: it captures the game's tab and sends it
// to viewers. This page is the extension's, so the game has no way into it.
import { brokerIsListening, report } from "./broker.js";
import { setZoom } from "./game-tab.js";
import { Peer, preferredCodecs } from "./peer.js";
import { calibrate, captureTab, firstFrame } from "./source.js";

/** @type {import("./broker.js").Picture} As Picture::USUAL. */
let picture = { width: 1280, height: 720, fps: 30, zoom: 1, maxBitrate: 3041280, mayShrink: false };
/** @type {import("./source.js").Source | null} */
let source = null;
/** @type {Map<number, Peer>} */
const peers = new Map();
let bytesSent = 0;

function stopCapture() {
  source?.stop();
  source = null;
}

/** Captures only while someone watches. */
async function refresh() {
  if (![...peers.values()].some((peer) => peer.visible)) stopCapture();
  else source ??= await captureTab(picture.fps).catch(fail);
  for (const peer of peers.values()) await peer.send(source, picture);
}

/** @param {Error} error */
function fail({ message }) {
  report("failed", { message });
  return null;
}

/** @type {Record<string, (order: any, peer: Peer) => unknown>} */
const orders = {
  async configure(order) {
    const mustRestart = source && order.picture.fps !== picture.fps;
    picture = order.picture;
    // Now, ahead of the game's page: a capture that starts as the tab changes its page is lost.
    if (mustRestart) {
      stopCapture();
      source = await captureTab(picture.fps).catch(fail);
    }
    await setZoom(picture.zoom);
    if (peers.size) await refresh();
  },
  async connect({ peer: id, iceServers, isFeed }) {
    const peer = new Peer(id, iceServers, isFeed);
    peers.set(id, peer);
    await peer.offer(false);
    await refresh();
  },
  answer: ({ sdp }, peer) => peer.answer(sdp, picture),
  candidate: ({ candidate }, peer) => peer.addCandidate(candidate),
  restart: (_, peer) => peer.offer(true),
  setVisible({ visible }, peer) {
    peer.visible = visible;
    return refresh();
  },
  async disconnect(_, peer) {
    peers.delete(peer.id);
    bytesSent += (await peer.measure()).newBytes;
    peer.connection.close();
    await refresh();
  },
  async measure() {
    const all = await Promise.all([...peers.values()].map((peer) => peer.measure()));
    for (const { newBytes } of all) bytesSent += newBytes;
    return {
      bytesSent,
      fps: Math.max(0, ...all.map((it) => it.fps)),
      bitrate: Math.round(Math.max(0, ...all.map((it) => it.bitrate))),
      widths: [...peers.keys()].map((id, index) => [id, all[index].width]),
    };
  },
};

/** @type {Promise<unknown>} */
let lastOrder = Promise.resolve();

/** Orders run one at a time, as they came. @param {{ type: string, peer: number }} order */
function obey(order) {
  const done = lastOrder.then(() => {
    const peer = peers.get(order.peer);
    const isForAGonePeer = "peer" in order && !peer && order.type !== "connect";
    return isForAGonePeer ? undefined : orders[order.type](order, /** @type {Peer} */ (peer));
  });
  lastOrder = done.catch((error) =>
    peers.get(order.peer)?.refuse(`${order.type}: ${error.message}`),
  );
  return done;
}

/** Proves that a frame can be captured, warms WebRTC up, and names the codecs. */
async function selfTest() {
  const rehearsal = new Peer(0, []);
  await Promise.all([calibrate(), rehearsal.connection.createOffer()]);
  rehearsal.connection.close();
  source = await captureTab(picture.fps);
  await firstFrame(source);
  const names = preferredCodecs().map(({ mimeType }) => mimeType.replace("video/", ""));
  return [...new Set(names)].filter((name) => name !== "rtx");
}

Object.assign(window, { obey, selfTest });
await brokerIsListening();
report("loaded");
