import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { openDevice } from "../support/browsers/chromium.js";
import {
  CLOUD,
  HOME,
  SERVER,
  TURN_SERVER,
  onlyPorts,
  startCoturn,
  startInternet,
} from "../support/network/internet.js";
import { startSite } from "../support/site.js";
import {
  RAW_VIEWER,
  moves,
  press,
  startMovingGame,
  watchRaw,
} from "../support/streams/moving-game.js";
import { DESK, SMALL, STREAMING } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

const TURN_SECRET = "known-to-the-broker-and-coturn";

/** The candidates that carry the page's media, and the figures of its video. */
function statsOf(page) {
  return page.evaluate(async () => {
    const stats = await window.peer.getStats();
    const all = [...stats.values()];
    const pair = stats.get(all.find(({ type }) => type === "transport").selectedCandidatePairId);
    return {
      local: stats.get(pair?.localCandidateId),
      remote: stats.get(pair?.remoteCandidateId),
      video: all.find(({ type, kind }) => type === "inbound-rtp" && kind === "video"),
    };
  });
}

/** Such as "detour by udp to 203.0.113.1". Only the broker's own tracks bear its name. */
async function pathOf(page, broker) {
  const { remote } = await statsOf(page);
  if (!remote) return "none";
  const sender = await page.locator("video").evaluate((video) => video.srcObject.id);
  const through = sender === "castbroker" ? "forwarded" : "detour";
  const kind = remote.port === broker.port ? through : "direct";
  return `${kind} by ${remote.protocol} to ${remote.address}`;
}

/** ICE may use a lesser path for a moment, so this waits for the expected one. */
async function takes(page, broker, expected) {
  let path;
  const isTaken = async () => (path = await pathOf(page, broker)) === expected;
  await until(expected, isTaken).catch((error) => assert.equal(path ?? error, expected));
}

function forceRelay() {
  window.RTCPeerConnection = class extends RTCPeerConnection {
    constructor(options) {
      super({ ...options, iceTransportPolicy: "relay" });
    }
  };
}

test("a viewer behind NAT, with no SDK", async (t) => {
  const { browser, setFirewall } = await startInternet(t);
  const game = await startMovingGame(t);
  const site = await startSite(t, { "/": RAW_VIEWER }, SERVER);
  const sitePort = new URL(site).port;

  async function startStream(t, { host, args }, options) {
    const broker = await startBroker(t, {
      host,
      args: [...STREAMING, "--stream-abandon=10m", ...args],
    });
    const key = broker.createKey("moving", game.url, site);
    const request = { renderUrl: game.url, renderOptions: SMALL, ...options };
    const session = await broker.call("POST", "/stream/session", key, request);
    const status = () => broker.call("GET", `/stream/session/${session.sessionId}`, key);
    return { broker, session, status };
  }

  // Stands for a private service, which a client names as its STUN and TURN server.
  const bait = createSocket("udp4");
  const callers = new Set();
  bait.on("message", (_, { address }) => callers.add(address));
  await once(bait.bind(0, SERVER), "listening");
  t.after(() => bait.close());
  const baitAddress = `${SERVER}:${bait.address().port}`;
  const iceServers = [
    { urls: `stun:${baitAddress}` },
    { urls: `turn:${baitAddress}`, username: "name", credential: "word" },
  ];

  const turn = ["--turn-url", `turn:${TURN_SERVER}:3478`, "--turn-secret", TURN_SECRET];
  const { broker, session, status } = await startStream(
    t,
    { host: SERVER, args: turn },
    { webRtcConfig: { iceServers } },
  );
  const BROKER_ONLY = onlyPorts(sitePort, broker.port);

  /** Opens a viewer, and waits for its picture to move. */
  async function view(address = session, initScript = () => {}) {
    const page = await openDevice(browser, DESK);
    await page.addInitScript(initScript);
    await page.goto(site);
    await watchRaw(page, address);
    await moves(page);
    return page;
  }

  async function steers(page, code) {
    await press(page, code);
    assert.deepEqual(await game.keysUpTo(code), [code]);
  }

  /** Each case leaves the stream with no viewer, so that the next one's first is the direct one. */
  function check(name, body) {
    return t.test(name, async (t) => {
      t.after(async () => {
        setFirewall();
        await Promise.all(browser.contexts().map((context) => context.close()));
        await until("the viewers to be gone", async () => (await status()).viewers === 0);
      });
      await body(t);
    });
  }

  await check("connects directly, and takes the detour when that path dies", async () => {
    const page = await view();
    await until("a direct path", async () => (await pathOf(page, broker)).startsWith("direct"));
    setFirewall(...BROKER_ONLY);
    await takes(page, broker, `detour by udp to ${SERVER}`);
    await moves(page);
    await steers(page, "KeyA");
    const offers = await page.evaluate(() => window.heard.filter(({ type }) => type === "offer"));
    assert.equal(offers.length, 1);
  });

  await check("contacts the client's ICE servers, which the renderer never does", async () => {
    await view();
    await until("the viewer's request", () => callers.has(HOME));
    assert.deepEqual([...callers], [HOME]);
  });

  await check("plays and steers with only the broker's port open", async () => {
    setFirewall(...BROKER_ONLY);
    const page = await view();
    await takes(page, broker, `detour by udp to ${SERVER}`);
    await steers(page, "KeyB");
  });

  await check("learns its public address from the broker's STUN", async () => {
    const page = await openDevice(browser, DESK, site);
    await page.evaluate(async (urls) => {
      window.peer = new RTCPeerConnection({ iceServers: [{ urls }] });
      window.peer.createDataChannel("any");
      await window.peer.setLocalDescription();
    }, `stun:${SERVER}:${broker.port}`);
    const [, address] = await until("a reflexive candidate", async () =>
      / (\S+) \d+ typ srflx/.exec(await page.evaluate(() => window.peer.localDescription.sdp)),
    );
    assert.equal(address, HOME);
  });

  await check("plays and steers over TCP where UDP is blocked", async () => {
    setFirewall("meta l4proto udp drop", ...BROKER_ONLY);
    const [first, second] = [await view(), await view()];
    await takes(first, broker, `detour by tcp to ${SERVER}`);
    await takes(second, broker, `forwarded by tcp to ${SERVER}`);
    await steers(first, "KeyC");
    await steers(second, "KeyD");
  });

  await check("plays through coturn with the credentials that the broker issued", async (t) => {
    await startCoturn(t, TURN_SECRET);
    setFirewall("meta l4proto tcp accept", ...onlyPorts(3478));
    for (const code of ["KeyE", "KeyF"]) {
      const page = await view(session, forceRelay);
      const { local } = await statsOf(page);
      assert.deepEqual([local.candidateType, local.address], ["relay", TURN_SERVER]);
      await steers(page, code);
    }
  });

  await check("is sent again what 3% loss takes from a forwarded picture", async () => {
    await view();
    const page = await view();
    await takes(page, broker, `forwarded by udp to ${SERVER}`);
    const before = (await statsOf(page)).video;
    // Every 33rd, so that each run loses as much.
    setFirewall(`udp sport ${broker.port} numgen inc mod 33 0 drop`);
    const after = await until("twenty requests to resend", async () => {
      const { video } = await statsOf(page);
      return video.nackCount >= before.nackCount + 20 && video;
    });
    await moves(page);
    const grew = (figure) => after[figure] - before[figure];
    // A packet that comes late is taken off the count of lost ones.
    assert.ok(grew("packetsLost") <= 5, `${grew("packetsLost")} packets never came`);
    assert.ok(grew("keyFramesDecoded") <= 2, "resending mends it, and key frames need not");
  });

  await check("plays as a second player, unharmed by a viewer who has stalled", async () => {
    const [first, second] = [await view(), await view()];
    await takes(second, broker, `forwarded by udp to ${SERVER}`);
    // On TCP, a stalled viewer's packets pile up at the broker.
    const noNewUdp = "meta l4proto udp ct state new drop";
    setFirewall(noNewUdp);
    const stalled = await view();
    await takes(stalled, broker, `forwarded by tcp to ${SERVER}`);
    setFirewall(noNewUdp, `tcp dport ${(await statsOf(stalled)).local.port} drop`);
    await stalled.waitForFunction(() => window.peer.connectionState !== "connected");

    await Promise.all([moves(first), moves(second)]);
    await steers(second, "KeyG");
    await steers(first, "KeyH");
    assert.equal((await statsOf(second)).video.packetsLost, 0);
  });

  await check("reaches a broker behind one-to-one NAT by --public-address", async (t) => {
    const cloud = await startStream(t, {
      host: CLOUD.private,
      args: ["--public-address", CLOUD.public],
    });
    setFirewall(...onlyPorts(sitePort, cloud.broker.port));
    const signalingUrl = cloud.session.signalingUrl.replace(CLOUD.private, CLOUD.public);
    for (const kind of ["detour", "forwarded"]) {
      const page = await view({ ...cloud.session, signalingUrl });
      await takes(page, cloud.broker, `${kind} by udp to ${CLOUD.public}`);
    }
  });
});
