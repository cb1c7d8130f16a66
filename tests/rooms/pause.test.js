import assert from "node:assert/strict";
import { test } from "node:test";
import { startStage } from "../support/sdk/devices.js";

/** A busy machine may add a pause of its own, so this looks at the present, not at a count. */
const pausedFor = (tv, reason) =>
  tv.until((cast, reason) => cast.pausedBy?.reason === reason && cast.pausedBy, reason);
const resumed = (tv) => tv.until((cast) => !cast.paused);

test("a game is told to pause, and to resume,", async (t) => {
  const stage = await startStage(t, {
    pages: {
      "/no-sdk":
        "<script>window.log = []; onmessage = ({ data }) => log.push({ name: data.type, value: data })</script>",
    },
  });

  await t.test("when a player drops out, is slow, falls silent, and is removed", async (t) => {
    const link = { lagMs: 0, last: Promise.resolve() };
    function carry(deliver) {
      const due = new Promise((resolve) => setTimeout(resolve, link.lagMs));
      link.last = Promise.all([due, link.last]).then(deliver);
    }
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
