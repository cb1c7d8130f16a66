// What the nodes share through PostgreSQL: an installation moved from SQLite, and the outbox.
import assert from "node:assert/strict";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { createClient } from "../../sdk/server.js";
import { command, startBroker } from "../support/broker.js";
import { at } from "../support/cluster/clients.js";
import { prepareCluster } from "../support/cluster/cluster.js";
import { startExpo } from "../support/push/expo.js";
import { openSocket } from "../support/rooms/socket.js";
import { range } from "../support/sdk/devices.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

const TURN = { type: "turn", title: "Your turn" };
const sorted = (numbers) => numbers.sort((a, b) => a - b);

test("a SQLite installation that is copied to a cluster", async (t) => {
  const hooks = [];
  const takeHook = async (request, response) => {
    hooks.push(await json(request));
    response.end();
  };
  const [cluster, expo, site] = await Promise.all([
    prepareCluster(t),
    startExpo(t),
    startSite(t, { "/hook": takeHook }),
  ]);
  const args = [`--expo-url=${expo.url}`, `--expo-token=${expo.secrets()}`, "--allow-private-urls"];
  const single = await startBroker(t, { args });
  const key = single.createKey("quiz", site);
  const game = { gameId: "quiz", gameUrl: site };

  const session = await single.call("POST", "/cast/session", key, game);
  const path = `/cast/session/${session.sessionId}`;
  const join = (name) => single.call("POST", "/cast/join", null, { code: session.joinCode, name });
  const [fox, jay] = [await join("Fox 🦊"), await join("Jay")];
  await single.call("DELETE", `${path}/players/${jay.playerId}`, key);
  await single.call("POST", `${path}/state`, key, { data: { round: 3 } });

  const user = await single.call("POST", "/auth/anonymous");
  const { accounts } = createClient({ brokerUrl: single.url, key });
  const { linkToken } = await accounts.createLinkToken({ gameUserId: "fox", redirectUrl: site });
  await single.call("POST", "/auth/link-request/confirm", user.sessionToken, { token: linkToken });
  const device = { deviceToken: expo.newToken({}), platform: expo.platform };
  await single.call("POST", "/notifications/register", user.sessionToken, device);
  await single.call("POST", "/webhooks", key, { url: `${site}/hook`, events: ["session.created"] });

  await single.kill("SIGTERM");
  const places = ["--data-dir", single.dataDir, "--database-url", cluster.databaseUrl];
  command("db", "copy", ...places);
  assert.throws(() => command("db", "copy", ...places), /already has rows/);
  await cluster.startNodes(args);
  const { nodes } = cluster;

  await t.test("keeps its keys, tokens, seats and state", async (t) => {
    const tv = await openSocket(t, at(nodes[0], session.socketUrl), session.receiverToken);
    const phone = await openSocket(t, at(nodes[1], fox.socketUrl), fox.sessionToken);
    const { playerId, players, state } = phone.welcome;
    assert.deepEqual([playerId, state], [fox.playerId, { round: 3 }]);
    assert.deepEqual(
      players.map(({ name }) => name),
      ["Fox 🦊"],
    );
    phone.sendFrame({ type: "input", inputType: "press" });
    assert.equal((await tv.gets("input"))[0].from, fox.playerId);

    await assert.rejects(cluster.call("GET", path, jay.sessionToken), { code: "seat_gone" });
    assert.equal((await cluster.call("GET", path, key)).joinCode, session.joinCode);
    const { refreshToken, userId } = user;
    const renewed = await cluster.call("POST", "/auth/refresh", null, { refreshToken });
    assert.equal(renewed.userId, userId);
  });

  await t.test("sends each notification and webhook once, whichever node took it", async () => {
    const numbers = range(1, 30);
    const sessions = await Promise.all(
      numbers.map(async (number) => {
        const notification = { ...TURN, body: String(number) };
        const request = { recipient: { gameUserId: "fox" }, notification };
        await nodes[number % 3].call("POST", "/notifications/send", key, request);
        return (await nodes[number % 3].call("POST", "/cast/session", key, game)).sessionId;
      }),
    );
    await until("all of them", () => hooks.length >= 30 && expo.accepted.length >= 30);
    // Once nothing is left to send them, no double can still come.
    await Promise.all(nodes.map((node) => node.kill("SIGTERM")));
    assert.deepEqual(sorted(expo.accepted.map(({ body }) => Number(body))), numbers);
    assert.deepEqual(hooks.map(({ data }) => data.sessionId).sort(), sessions.sort());
  });
});
