// Streams on render workers, with Chromium as the viewer and the TV.
import assert from "node:assert/strict";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { startPresser } from "../support/cluster/clients.js";
import { startCluster, statusOf } from "../support/cluster/cluster.js";
import { range } from "../support/sdk/devices.js";
import { startSite } from "../support/site.js";
import { SMALL_TV, playing } from "../support/streams/cloud-game.js";
import { showsHue } from "../support/streams/media.js";
import { RAW_VIEWER, watchRaw } from "../support/streams/moving-game.js";
import { until } from "../support/wait.js";

const renderOptions = { resolution: "320x180", targetFps: 10 };
/** Slow enough for a game that stops to report each press. */
const PRESS_EVERY_MS = 200;

const PAINTER = `<body style="background: red"><script>
  onkeydown = onkeyup = ({ type }) => {
    document.body.style.background = type === "keydown" ? "lime" : "red";
  };
</script>`;

/** Tells the test of each press before it handles the next, and which load of the page got it. */
const counter = (brokerUrl) => `<body style="background: blue"><script type="module">
  import { connectScreen } from "${brokerUrl}/sdk/screen.js";
  const load = Math.random();
  connectScreen().on("input", ({ from, inputData }) => {
    const request = new XMLHttpRequest();
    request.open("POST", "/press", false);
    request.send(JSON.stringify({ load, from, number: inputData }));
  });
</script>`;

test("workers", async (t) => {
  const presses = [];
  const pages = {
    "/painter": PAINTER,
    "/viewer": RAW_VIEWER,
    "/press": async (request, response) => {
      await json(request).then((press) => presses.push(press), Boolean);
      response.end();
    },
  };
  const site = await startSite(t, pages);
  const browser = await startBrowser(t);
  const cluster = await startCluster(t, { site, args: ["--allow-private-urls"] });
  pages["/"] = counter(cluster.url);
  const { nodes, key } = cluster;
  const [east, west] = await Promise.all([
    cluster.addWorker("east"),
    cluster.addWorker("west", ["--drain-delay=1h"]),
  ]);

  const create = (region) =>
    cluster.call("POST", "/stream/session", key, {
      renderUrl: `${site}/painter`,
      renderOptions: { ...renderOptions, region },
    });
  const call = (node, method, { sessionId }, path = "", body = undefined) =>
    node.call(method, `/stream/session/${sessionId}${path}`, key, body);

  async function open(t, url) {
    const page = await openDevice(browser, SMALL_TV, url);
    t.after(() => page.context().close());
    return page;
  }

  await t.test(
    "take streams by region, play through any node, drain, and end with a reason",
    async (t) => {
      t.after(() => west.kill());
      const asked = await create("west");
      const overflow = await create("west");
      assert.deepEqual([asked.region, overflow.region], ["west", "east"]);
      await assert.rejects(create("west"), { status: 503, code: "renderers_full" });
      await call(nodes[0], "DELETE", overflow);

      const viewer = await open(t, `${site}/viewer`);
      await watchRaw(viewer, asked);
      await showsHue(viewer, "red");
      const keyDown = { type: "key", data: { action: "down", code: "KeyG" } };
      await call(nodes[1], "POST", asked, "/input", keyDown);
      await showsHue(viewer, "green");
      for (const node of nodes) assert.equal((await call(node, "GET", asked)).viewers, 1);

      west.process.kill("SIGTERM");
      await until("unreadiness", async () => (await statusOf(`${west.url}/readyz`)) === 503);
      await call(nodes[2], "POST", asked, "/input", {
        type: "key",
        data: { action: "up", code: "KeyG" },
      });
      await showsHue(viewer, "red");

      await west.kill();
      assert.equal(await until("a close", () => viewer.evaluate(() => window.closeCode)), 4410);
      assert.equal(await viewer.evaluate(() => window.heard.at(-1).type), "error");
      for (const node of nodes) {
        const { status, endReason } = await call(node, "GET", asked);
        assert.deepEqual([status, endReason], ["terminated", "interrupted"]);
      }
    },
  );

  await t.test(
    "a cloud cast outlives nodes and NATS, and restarts on another worker",
    async (t) => {
      await cluster.addWorker("north");
      const options = { render: "cloud", renderOptions: { ...renderOptions, region: "east" } };
      const session = await cluster.createSession(options);
      const tv = await open(t, session.receiverUrl);
      await playing(tv);
      const join = () => cluster.call("POST", "/cast/join", null, { code: session.joinCode });
      const players = [
        await startPresser(t, await join(), PRESS_EVERY_MS),
        await startPresser(t, await join(), PRESS_EVERY_MS),
      ];
      const of = ({ client }) => presses.filter(({ from }) => from === client.id);
      const arrives = (player, wanted) =>
        until(`press ${wanted}`, () => of(player).some(({ number }) => number === wanted));
      const playsOn = () => Promise.all(players.map((player) => arrives(player, player.sent + 3)));

      await playsOn();
      for (const part of [...nodes, cluster.nats]) {
        await part.kill();
        await part.start();
        await playsOn();
      }
      await east.kill();
      for (const player of players) player.sentBeforeKill = player.sent;
      await playsOn();
      await playing(tv);
      await showsHue(tv, "blue");

      for (const player of players) player.stop();
      for (const player of players) {
        await arrives(player, player.sent);
        const loads = [...new Set(of(player).map(({ load }) => load))];
        const [before, after, ...more] = loads.map((load) =>
          of(player).flatMap((press) => (press.load === load ? press.number : [])),
        );
        assert.deepEqual(
          [before, after, more],
          [range(1, before.length), range(after[0], player.sent), []],
        );
        // What the dead renderer had confirmed went with its game, whether handled or not. What it
        // had not confirmed goes to the new game, and a gap says that the old one may have had it.
        const overlap = before.length + 1 - after[0];
        const declared = player.gaps.reduce((sum, { count }) => sum + count, 0);
        t.diagnostic(
          `${player.sent} presses: ${Math.max(0, -overlap)} unhandled, ${Math.max(0, overlap)} replayed`,
        );
        assert.ok(after[0] <= player.sentBeforeKill + 1, "a press made after the kill was lost");
        assert.ok(overlap <= declared, `${overlap} were replayed, but gaps told of ${declared}`);
      }
    },
  );
});
