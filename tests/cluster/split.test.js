// The network between nodes and their services is cut in turn, while players send numbered input.
import assert from "node:assert/strict";
import { test } from "node:test";
import { at, startParty } from "../support/cluster/clients.js";
import { startCluster } from "../support/cluster/cluster.js";
import { watchHomes } from "../support/cluster/homes.js";
import { openSocket } from "../support/rooms/socket.js";
import { until } from "../support/wait.js";

/** By then, a lease has run out, and a silent node has been asked and has not answered. */
const VERDICT_MS = 6000;

function assertUndisturbed(...parties) {
  for (const { drops } of parties) assert.deepEqual(drops.filter(Boolean), [], `drops: ${drops}`);
}

test("in a split network, a room has one home, and no press is lost or doubled", async (t) => {
  const cluster = await startCluster(t, { isSplittable: true });
  await cluster.giveNodesUrls();
  const { nodes, natsUrl, databaseUrl } = cluster;
  const [a, b, c] = nodes;

  /** Three rooms play through a cut. `heal` ends it, and checks all that holds for every cut. */
  async function split(t, cutOff, services) {
    async function start(screen, players) {
      const request = { gameId: "quiz", gameUrl: "http://127.0.0.1", directPath: false };
      const session = await screen.call("POST", "/cast/session", cluster.key, request);
      const party = await startParty(t, cluster, { session, screen, players });
      const host = await openSocket(t, at(screen, session.socketUrl), session.sessionToken);
      const hostClosed = host.closed.then((code) => ({ code, at: performance.now() }));
      return Object.assign(party, { hostClosed, homes: await watchHomes(t, cluster, session) });
    }
    const parties = await Promise.all([start(a, [a, a]), start(a, [a, b, c]), start(b, [b, c])]);
    const [together, spread, neighbour] = parties;
    const mend = cluster.cut(t, cutOff, services);
    const verdictAt = performance.now() + VERDICT_MS;

    /** Waits until each node has answered for each room, having been asked after the verdict. */
    const settles = () => Promise.all(parties.map(({ homes }) => homes.answersAfter(verdictAt)));

    async function heal() {
      mend();
      for (const node of nodes) {
        await until("readiness", async () => (await node.readiness()) === 200);
      }
      for (const { homes } of parties) await homes.agree();
      await Promise.all(parties.map((party) => party.count()));
      for (const { homes } of parties) await homes.assertOneAtATime();
    }
    return { together, spread, neighbour, settles, heal };
  }

  await t.test("a node that loses NATS keeps its rooms", async (t) => {
    const { together, spread, neighbour, settles, heal } = await split(t, [a], [natsUrl]);
    assert.deepEqual(await settles(), [
      [200, 503, 503],
      [200, 503, 503],
      [503, 200, 200],
    ]);
    await Promise.all([together.playsOn(), neighbour.playsOn(), spread.firstPlaysOn()]);
    await heal();
    assertUndisturbed(together, neighbour);
    assert.deepEqual(spread.drops.slice(0, 2), [0, 0]);
    for (const { homes } of [together, spread]) assert.deepEqual(homes.inTurn, [a.url]);
  });

  await t.test("a node that loses PostgreSQL keeps its rooms, for players anywhere", async (t) => {
    const { together, spread, neighbour, settles, heal } = await split(t, [a], [databaseUrl]);
    await settles();
    assert.deepEqual(await Promise.all(nodes.map((node) => node.readiness())), [503, 200, 200]);
    await Promise.all([together, spread, neighbour].map((party) => party.playsOn()));
    await heal();
    assertUndisturbed(together, spread, neighbour);
    for (const { homes } of [together, spread]) assert.deepEqual(homes.inTurn, [a.url]);
  });

  await t.test("a node that loses both lets its rooms go before another takes them", async (t) => {
    const { together, spread, neighbour, settles, heal } = await split(
      t,
      [a],
      [natsUrl, databaseUrl],
    );
    await settles();
    await Promise.all([together, spread, neighbour].map((party) => party.playsOn()));
    await heal();
    assertUndisturbed(neighbour);
    for (const { homes, hostClosed } of [together, spread]) {
      const close = await hostClosed;
      assert.equal(close.code, 1012);
      assert.ok(close.at < homes.firstAnswerAwayFrom(a), "its sockets were open at the old home");
    }
  });

  await t.test("when all lose NATS, no room moves", async (t) => {
    const { together, spread, neighbour, settles, heal } = await split(t, nodes, [natsUrl]);
    assert.deepEqual(await settles(), [
      [200, 503, 503],
      [200, 503, 503],
      [503, 200, 503],
    ]);
    await Promise.all([together.playsOn(), spread.firstPlaysOn(), neighbour.firstPlaysOn()]);
    await heal();
    assertUndisturbed(together);
    for (const { homes } of [together, spread]) assert.deepEqual(homes.inTurn, [a.url]);
    assert.deepEqual(neighbour.homes.inTurn, [b.url]);
  });

  await t.test("when all lose PostgreSQL, every room plays on", async (t) => {
    const { together, spread, neighbour, settles, heal } = await split(t, nodes, [databaseUrl]);
    await settles();
    await Promise.all([together, spread, neighbour].map((party) => party.playsOn()));
    await heal();
    assertUndisturbed(together, spread, neighbour);
    for (const { homes } of [together, spread]) assert.deepEqual(homes.inTurn, [a.url]);
    assert.deepEqual(neighbour.homes.inTurn, [b.url]);
  });
});
