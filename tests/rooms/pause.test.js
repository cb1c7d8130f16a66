import assert from "node:assert/strict";
import { test } from "node:test";
import { holds, openPlayer, openScreen, record } from "../support/sdk/clients.js";
import { startStage } from "../support/sdk/devices.js";

/** A busy machine may add a pause of its own, so this looks at the present, not at a count. */
const pausedFor = (tv, reason) =>
  tv.until((cast, reason) => cast.pausedBy?.reason === reason && cast.pausedBy, reason);
const resumed = (tv) => tv.until((cast) => !cast.paused);

/** Carries each way `link.lagMs` late, in order. */
function lagging(link) {
  let last;
  return (deliver) => {
    const due = new Promise((resolve) => setTimeout(resolve, link.lagMs));
    last = Promise.all([due, last]).then(deliver);
  };
}

test("a game is told to pause, and to resume,", async (t) => {
  const stage = await startStage(t, {
    pages: {
      "/no-sdk":
        "<script>window.log = []; onmessage = ({ data }) => log.push({ name: data.type, value: data })</script>",
    },
  });

  await t.test("when a player drops out, is slow, falls silent, and is removed", async (t) => {
    const link = { lagMs: 0 };
    const carry = lagging(link);
    const { session, tv, phone } = await stage.pair(t, "relay", { framed: true, phone: { carry } });

    phone.wire.unplug();
    assert.deepEqual(await tv.events("pause", 1), [{ playerId: phone.id, reason: "away" }]);
    phone.wire.plugIn();
    await tv.events("resume", 1);

    link.lagMs = 600;
    await pausedFor(tv, "slow");
    link.lagMs = 0;
    await resumed(tv);

    phone.wire.silence(["up"]);
    await pausedFor(tv, "silent");
    phone.wire.unplug();
    await tv.frame.evaluate(() => {
      window.cast = null;
      location.reload();
    });
    await tv.until((cast) => cast?.paused);
    await session.call("DELETE", `/players/${phone.id}`);
    await resumed(tv);
  });

  await t.test("for each phone that drops, though one has a round trip of 600 ms", async (t) => {
    const session = await stage.createSession(t, { directPath: false });
    const screen = await openScreen(t, session);
    const far = await openPlayer(t, await session.addSeat(), lagging({ lagMs: 300 }));
    const near = await openPlayer(t, await session.addSeat());
    await holds(() => screen.players[0].rtt >= 600 && !screen.paused);
    const pauses = record(screen, "pause");

    for (const { wire, id } of [far, near]) {
      wire.unplug();
      await holds(() => pauses.some(({ playerId }) => playerId === id));
    }
    assert.deepEqual(
      screen.waitingFor,
      [far, near].map(({ id }) => ({ playerId: id, reason: "away" })),
    );
    for (const { wire } of [far, near]) wire.plugIn();
    await holds(() => screen.players[0].rtt >= 600 && !screen.paused);
  });

  await t.test("by window messages, if it has no SDK", async (t) => {
    const session = await stage.createSession(t, { game: "/no-sdk", directPath: false });
    const tv = await session.openReceiver({ connects: false });
    const phone = await session.openPhone();
    await phone.onPath("relay");
    phone.wire.unplug();
    const [pause] = await tv.events("castbroker:pause", 1);
    assert.deepEqual(pause, { type: "castbroker:pause", playerId: phone.id, reason: "away" });
    phone.wire.plugIn();
    await tv.events("castbroker:resume", 1);
  });
});
