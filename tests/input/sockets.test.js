import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { startBroker } from "../support/broker.js";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { watchPeers } from "../support/network/firewall.js";
import { prepareNginx } from "../support/network/nginx.js";
import { gameOn, shows } from "../support/pages/cast.js";
import { range, startStage } from "../support/sdk/devices.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

/** Stands for nginx's default of 60. */
const IDLE_CUT_SECONDS = 4;

const throughNginx = (nginx, url) => Object.assign(new URL(url), { port: nginx.port }).href;

function stopTimers() {
  window.setTimeout = window.setInterval = () => 0;
}

/** Notes, for each failed socket, how long its client waited before opening the next. */
function timeReconnects() {
  window.waits = {};
  const closedAt = {};
  window.WebSocket = class extends WebSocket {
    constructor(url) {
      super(url);
      if (closedAt[url]) (window.waits[url] ??= []).push(performance.now() - closedAt[url]);
      this.addEventListener("close", () => (closedAt[url] = performance.now()));
    }
  };
}

/** A seat behind the same nginx, at a broker that pings too rarely for it. */
async function seatWithoutPings(t) {
  const args = ["--ping-interval", "10m", "--socket-timeout", "30m"];
  const [broker, nginx] = await Promise.all([startBroker(t, { args }), prepareNginx(t)]);
  await nginx.start(broker.url, { idleSeconds: IDLE_CUT_SECONDS });
  const key = broker.createKey("idle", broker.url);
  const game = { gameId: "idle", gameUrl: broker.url };
  const { joinCode: code } = await broker.call("POST", "/cast/session", key, game);
  const seat = await broker.call("POST", "/cast/join", null, { code });
  return { ...seat, socketUrl: throughNginx(nginx, seat.socketUrl) };
}

test("the SDK's socket", async (t) => {
  const stage = await startStage(t);

  await t.test("is probed after a lock, and replaced if dead, in the same seat", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "relay", {
      phone: { prepare: (page) => page.clock.install() },
    });
    await phone.page.clock.pauseAt((await phone.run(() => Date.now())) + 2000);
    await phone.run((cast) => cast.send("press", 1));
    await tv.pressesThrough(1);

    await phone.setHidden(true);
    phone.wire.silence();
    await phone.press(2);
    await phone.setHidden(false);
    // Far less than it takes to notice a socket that is merely quiet.
    await phone.page.clock.runFor(1600);
    await phone.events("ready", 2);
    await phone.page.clock.resume();

    await phone.press(3);
    assert.deepEqual(await tv.pressesThrough(3), [1, 2, 3]);
    const { players } = await session.call("GET");
    assert.deepEqual(
      players.map(({ playerId, status }) => [playerId, status]),
      [[phone.id, "joined"]],
    );
    const presence = (await tv.events("player")).map(({ status }) => status);
    assert.ok(!presence.includes("away", presence.indexOf("joined")), `the TV saw ${presence}`);
  });

  await t.test("comes back after nginx restarts, with backoff and jitter", async (t) => {
    const nginx = await prepareNginx(t);
    await nginx.start(stage.broker.url);
    const size = 24;
    const session = await stage.createSession(t, { directPath: false, maxPlayers: size + 1 });
    const tv = await session.openTv();
    const crowd = await session.openPhone({
      prepare: (page) => page.addInitScript(timeReconnects),
    });
    const seats = [];
    for (const n of range(1, size)) {
      const { socketUrl, sessionToken } = await session.addSeat();
      seats.push({ socketUrl: `${throughNginx(nginx, socketUrl)}?client=${n}`, sessionToken });
    }
    await crowd.run((_, seats) => void (window.crowd = seats.map(window.connectPlayer)), seats);
    await crowd.until(() => window.crowd.every(({ status }) => status === "connected"));

    await nginx.stop();
    await crowd.run(() => window.crowd.forEach((player, n) => player.send("press", n + 1)));
    const waits = await crowd.until((_, size) => {
      const lists = Object.values(window.waits).filter((list) => list.length >= 3);
      return lists.length === size && lists;
    }, size);
    await nginx.start(stage.broker.url);

    const inputs = await tv.events("input", size);
    assert.deepEqual(new Set(inputs.map(({ inputData }) => inputData)), new Set(range(1, size)));
    assert.equal(new Set(inputs.map(({ from }) => from)).size, size);
    for (const [first, second, third] of waits) {
      assert.ok(first > 120 && second > 245 && third > 495, `waits: ${[first, second, third]}`);
    }
    const thirds = waits.map((list) => list[2]);
    assert.ok(Math.max(...thirds) - Math.min(...thirds) > 100, `no jitter in ${thirds}`);
  });

  await t.test("names a proxy that drops Upgrade, and connects once it is mended", async (t) => {
    const nginx = await prepareNginx(t);
    await nginx.start(stage.broker.url, { upgrade: false });
    const session = await stage.createSession(t);
    const phone = await session.openPhone();
    const { socketUrl, sessionToken } = await session.addSeat();
    const seat = { socketUrl: throughNginx(nginx, socketUrl), sessionToken };
    await phone.run((_, seat) => {
      window.cast = window.connectPlayer(seat);
      window.cast.on("error", (error) => (window.failure = error));
    }, seat);

    const { code, message } = await phone.until(() => window.failure);
    assert.equal(code, "upgrade_required");
    assert.match(message, /proxy.*Upgrade/);
    await nginx.stop();
    await nginx.start(stage.broker.url);
    await phone.connected();
  });

  await t.test("gives the seat to a newer page, and tells the older", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "direct");
    const newer = await session.openPhone({ seat: phone.seat });
    assert.deepEqual(await phone.events("ended", 1), [{ reason: "replaced" }]);
    await newer.onPath("direct");
    await newer.press(1);
    assert.equal((await tv.events("input", 1))[0].from, phone.id);
  });
});

test("phones that are frames of one page each keep their seat and their lane", async (t) => {
  const game = fileURLToPath(new URL("../../examples/minimal", import.meta.url));
  const broker = await startBroker(t, { command: ["dev", game] });
  const browser = await startBrowser(t);
  const tv = await gameOn(await openDevice(browser, TV, await broker.link("TV")));
  const code = new URL(await broker.link("Phone")).searchParams.get("code");
  let frames = "";
  for (const [lane, name] of ["Ann", "Bob"].entries()) {
    const seat = await broker.call("POST", "/cast/join", null, { code, name });
    const fragment = new URLSearchParams({ socket: seat.socketUrl, token: seat.sessionToken });
    frames += `<iframe src="${seat.controllerUrl}?lane=${lane}#${fragment}"></iframe>`;
  }
  const page = await openDevice(browser, TV);
  const lanes = [];
  page.on("websocket", (socket) => lanes.push(new URL(socket.url()).search));
  await page.addInitScript(watchPeers);
  await page.goto(await startSite(t, { "/": frames }));

  const [ann, bob] = page.mainFrame().childFrames();
  await ann.goto(ann.url().split("?")[0]);
  for (const phone of [ann, ann, bob]) await phone.click("button");
  await shows(tv, "output", /^\u2068Ann\u2069: 2\s+\u2068Bob\u2069: 1$/);
  assert.deepEqual([...new Set(lanes)].sort(), ["?lane=0", "?lane=1"]);
  assert.equal(await bob.evaluate(() => window.peers.length), 0);
});

test("pages whose timers never fire outlast nginx's idle cut and the broker's", async (t) => {
  const stage = await startStage(t, { args: ["--ping-interval", "1s", "--socket-timeout", "6s"] });
  const proxy = await prepareNginx(t);
  await proxy.start(stage.broker.url, { idleSeconds: IDLE_CUT_SECONDS });
  const session = await stage.createSession(t, { directPath: false });
  const throttled = { proxy, prepare: (page) => page.addInitScript(stopTimers) };
  const tv = await session.openTv(throttled);
  const phone = await session.openPhone(throttled);

  // Once each has given up on a younger socket, these two have outlived both timeouts.
  const dead = await session.openPhone(throttled);
  dead.wire.silence();
  const unpinged = await session.openPlainPlayer({ seat: await seatWithoutPings(t) });
  assert.deepEqual(await unpinged.events("close", 1), [1006]);
  await until("the dead socket to time out", async () => {
    const { players } = await session.call("GET");
    return players.find(({ playerId }) => playerId === dead.id).status === "away";
  });

  // More than one window of them, so acknowledgements must flow too.
  await phone.press(...range(1, 600));
  assert.deepEqual(await tv.pressesThrough(600), range(1, 600));
  for (const device of [tv, phone]) assert.deepEqual(await device.events("status"), ["connected"]);
});
