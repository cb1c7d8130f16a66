// Which way input and sockets go in a healthy cluster.
import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { connectPlayer } from "../../sdk/player.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { at, startParty } from "../support/cluster/clients.js";
import { startCluster } from "../support/cluster/cluster.js";
import { joinByPhone, shows } from "../support/pages/cast.js";
import { openSocket } from "../support/rooms/socket.js";
import { range } from "../support/sdk/devices.js";
import { startSite } from "../support/site.js";
import { SMALL_TV } from "../support/streams/cloud-game.js";
import { until } from "../support/wait.js";

const PRESSES = 200;

test("routing", async (t) => {
  const cluster = await startCluster(t, { site: await startSite(t, { "/": "<!doctype html>" }) });
  const { nodes } = cluster;
  const [a, b, c] = nodes;

  await t.test("input crosses NATS only between two nodes", async (t) => {
    /** The messages that NATS carries for some presses, each sent when the last has arrived. */
    async function cost({ home, screen, player }) {
      const { socketUrl, joinCode: code, ...session } = await cluster.createSession();
      const seat = await cluster.call("POST", "/cast/join", null, { code });
      await openSocket(t, at(home, socketUrl), session.sessionToken);
      const tv = await openSocket(t, at(screen, socketUrl), session.receiverToken);
      const phone = await openSocket(t, at(player, socketUrl), seat.sessionToken);
      async function press(inputData) {
        phone.sendFrame({ type: "input", inputType: "press", inputData });
        while (tv.frames.at(-1).inputData !== inputData) await once(tv, "message");
      }
      await press(0);
      const before = await cluster.natsMessages();
      for (const number of range(1, PRESSES)) await press(number);
      const numbers = (await tv.gets("input")).map(({ inputData }) => inputData);
      assert.deepEqual(numbers, range(0, PRESSES));
      return (await cluster.natsMessages()) - before;
    }
    assert.equal(await cost({ home: a, screen: a, player: a }), 0);
    // Away from the home, all that crosses is a word each second that the room is not idle.
    const startedAt = Date.now();
    const away = await cost({ home: a, screen: b, player: b });
    assert.ok(away <= Math.ceil((Date.now() - startedAt) / 1000), `${away} messages`);
    assert.equal(await cost({ home: a, screen: a, player: b }), PRESSES);
    assert.equal(await cost({ home: a, screen: b, player: c }), 2 * PRESSES);
  });

  await cluster.giveNodesUrls();

  await t.test("--node-url brings a room to one node, until that dies", async (t) => {
    const party = await startParty(t, cluster, { players: [null, null, null] });
    const { socketUrl, sessionId, joinCode: code, sessionToken } = party.session;
    const anyNode = `ws://127.0.0.1:${cluster.port}/api/v1/cast/session/${sessionId}/socket`;
    assert.equal(new URL(socketUrl).searchParams.get("fallback"), anyNode);
    const join = (node) => node.call("POST", "/cast/join", null, { code });
    for (const node of nodes) assert.equal((await join(node)).socketUrl, socketUrl);
    // The last messages of those calls may still be on their way.
    await until("play that adds nothing to NATS", async () => {
      const before = await cluster.natsMessages();
      await party.playsOn(50);
      return (await cluster.natsMessages()) === before;
    });

    const host = connectPlayer({ socketUrl, sessionToken });
    t.after(() => host.close());
    const home = cluster.nodeOf(socketUrl);
    await home.kill();
    await party.count();
    const heir = cluster.nodeOf((await join(cluster)).socketUrl);
    assert.ok(heir && heir !== home);
    assert.equal((await host.host.lock(true)).locked, true);
    await home.start();
  });

  await t.test(
    "the TV's page and the phone's follow it and its fallback, over reloads",
    async (t) => {
      const browser = await startBrowser(t);
      const session = await cluster.createSession({ directPath: false });
      const { socketUrl } = session;
      const anyNode = new URL(socketUrl).searchParams.get("fallback");
      const phone = await joinByPhone(browser, session.joinUrl, { name: "Fox" });
      const tv = await openDevice(browser, SMALL_TV);
      const [ofTv, ofPhone] = [tv, phone].map((page) => {
        const tried = [];
        page.on("websocket", (socket) => tried.push(socket.url()));
        return tried;
      });
      const look = () => cluster.call("GET", `/cast/session/${session.sessionId}`, cluster.key);
      const screenId = () => until("a screen", async () => (await look()).screens[0]?.screenId);
      await tv.goto(session.receiverUrl);
      const first = await screenId();
      assert.deepEqual(ofTv, [socketUrl]);

      await cluster.nodeOf(socketUrl).kill();
      for (const comeBack of [() => phone.reload(), () => phone.goto(session.joinUrl)]) {
        await comeBack();
        await shows(phone, "#connection", /^Connected/);
        assert.deepEqual(ofPhone.splice(0).slice(-2), [socketUrl, anyNode]);
      }
      await screenId();
      assert.equal(ofTv.at(-1), anyNode);

      // The room's URL has changed, yet the TV finds its saved place, and so is the same screen.
      await tv.goto("about:blank");
      await until("the TV to go", async () => !(await look()).screens.length);
      await tv.goto(session.receiverUrl);
      assert.equal(await screenId(), first);
      assert.equal(ofTv.at(-1), (await look()).socketUrl);
    },
  );
});
