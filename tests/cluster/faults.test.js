// Parts of a cluster are killed or restarted in turn, while players send numbered input.
import assert from "node:assert/strict";
import { test } from "node:test";
import { at, startParty } from "../support/cluster/clients.js";
import { startCluster, statusOf } from "../support/cluster/cluster.js";
import { openSocket } from "../support/rooms/socket.js";
import { range } from "../support/sdk/devices.js";
import { until } from "../support/wait.js";

const readiness = (node) => node.readiness();
const succeeds = (what, call) =>
  until(what, () => call().catch((error) => assert.equal(error.status, 503, error.message)));

test("no press is lost or doubled", async (t) => {
  const cluster = await startCluster(t);
  const { nodes, key } = cluster;
  const [a, b, c] = nodes;
  const look = (node, { sessionId }) => node.call("GET", `/cast/session/${sessionId}`, key);

  await t.test("when a node is killed, be it the room's home or not", async (t) => {
    const homeless = await startParty(t, cluster, { screen: a, players: [a, b, c] });
    const visited = await startParty(t, cluster, { screen: b, players: [a, b, c] });
    await a.kill();
    await Promise.all([homeless.playsOn(), visited.playsOn()]);
    assert.deepEqual(homeless.drops, [1, 1, 1, 1]);
    assert.deepEqual(visited.drops, [0, 1, 0, 0]);

    await a.start();
    for (const party of [homeless, visited]) {
      await party.count();
      for (const node of nodes) {
        const { players, screens } = await look(node, party.session);
        const statuses = players.map(({ status }) => status);
        assert.deepEqual([statuses, screens.length], [["joined", "joined", "joined"], 1]);
      }
    }
  });

  await t.test("when NATS is killed, and a room on one node does not notice", async (t) => {
    const together = await startParty(t, cluster, { screen: a, players: [a, a] });
    const spread = await startParty(t, cluster, { screen: a, players: [a, b, c] });
    await cluster.nats.kill();
    await until("sockets at other nodes to close", () => spread.drops[2] && spread.drops[3]);
    await assert.rejects(look(b, together.session), { status: 503, code: "cluster_unavailable" });
    assert.equal((await look(a, together.session)).status, "active");
    assert.deepEqual(await Promise.all(nodes.map(readiness)), [200, 200, 200]);
    await together.playsOn(100);

    await cluster.nats.start();
    for (const node of nodes) await succeeds("a call", () => look(node, together.session));
    await Promise.all([together.count(), spread.count()]);
    assert.deepEqual(together.drops, [0, 0, 0]);
  });

  await t.test("when PostgreSQL is killed, and only new requests fail", async (t) => {
    const party = await startParty(t, cluster, { screen: a, players: [a, b, c] });
    const join = (node) => node.call("POST", "/cast/join", null, { code: party.session.joinCode });
    await cluster.postgres.kill();
    const refusal = { status: 503, code: "store_unavailable" };
    await Promise.all([
      assert.rejects(cluster.createSession(), refusal),
      ...nodes.map((node) => assert.rejects(join(node), refusal)),
      ...nodes.map((node) => until("unreadiness", async () => (await readiness(node)) === 503)),
    ]);
    await party.playsOn();

    await cluster.postgres.start();
    for (const node of nodes) {
      await until("readiness", async () => (await readiness(node)) === 200);
      await join(node);
    }
    await party.count();
    assert.deepEqual(party.drops, [0, 0, 0, 0]);
    assert.equal((await look(b, party.session)).players.length, 6);
  });

  await t.test("in a rolling restart, which keeps backlog and state too", async (t) => {
    const party = await startParty(t, cluster, { screen: a, players: [a, b, c] });

    // With no SDK in this room, only the cluster can remember.
    const { sessionId, socketUrl, receiverToken, sessionToken } = await cluster.createSession();
    const host = await openSocket(t, at(a, socketUrl), sessionToken);
    const tv = await openSocket(t, at(a, socketUrl), receiverToken);
    tv.sendFrame({ type: "state", data: { round: 3 } });
    await host.gets("state");
    tv.close();
    await until("the TV to go", async () => !(await look(a, { sessionId })).screens.length);
    let queued = 0;
    async function queue() {
      const input = { sessionId, inputType: "press", inputData: ++queued };
      assert.equal((await cluster.call("POST", "/cast/input", key, input)).status, "queued");
    }

    for (const node of nodes) {
      await queue();
      const stopped = node.kill("SIGTERM");
      while (node.process.exitCode === null) await queue();
      await stopped;
      assert.equal(node.process.exitCode, 0);
      await queue();
      await node.start();
      await party.playsOn();
    }
    await party.count();
    assert.equal(await host.closed, 1012);
    const next = await openSocket(t, socketUrl, receiverToken);
    assert.deepEqual(next.welcome.state, { round: 3 });
    await cluster.call("POST", "/cast/input", key, { sessionId, inputType: "end", inputData: 0 });
    await until("the last input", () => next.frames.some(({ inputType }) => inputType === "end"));
    const numbers = (await next.gets("input")).map(({ inputData }) => inputData);
    assert.deepEqual(numbers, [...range(1, queued), 0]);
  });

  await t.test("while a node that is told to stop fails readiness and serves on", async (t) => {
    await a.kill();
    a.args = [...a.args, "--drain-delay=1h"];
    await a.start();
    const party = await startParty(t, cluster, { screen: a, players: [a, b] });
    a.process.kill("SIGTERM");
    await until("unreadiness", async () => (await readiness(a)) === 503);
    assert.equal(await statusOf(`${a.url}/healthz`), 200);
    assert.equal((await look(a, party.session)).status, "active");
    await party.count();
    assert.deepEqual(party.drops, [0, 0, 0]);
  });
});
