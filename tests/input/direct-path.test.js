import assert from "node:assert/strict";
import { test } from "node:test";
import { blockChannels } from "../support/network/firewall.js";
import { range, startStage } from "../support/sdk/devices.js";
import { until } from "../support/wait.js";

const INPUTS_PER_SECOND = 100;

/** Writes frames straight to the phone's channel, past the SDK, and waits until it is closed. */
async function sendUntilExpelled(phone, frames) {
  await phone.run((_, frames) => {
    window.used = window.channels.findLast(({ label }) => label === "ordered");
    for (const frame of frames) window.used.send(JSON.stringify(frame));
  }, frames);
  await phone.until(() => window.used.readyState === "closed");
}

const SYNC = { type: "link", data: { kind: "sync", epoch: "raw", owed: 1, base: 1, doubtful: 0 } };

const rawInput = (seq, fields) => ({
  type: "input",
  inputType: "raw",
  inputData: seq,
  seq,
  delivery: ["raw", 0],
  ...fields,
});

test("the direct path", async (t) => {
  const stage = await startStage(t, { args: ["--inputs-per-second", `${INPUTS_PER_SECOND}`] });

  await t.test("takes over by itself, and then needs no broker", async (t) => {
    const session = await stage.createSession(t);
    const phone = await session.openPhone();
    await phone.press(1);
    assert.equal(await phone.run((cast) => cast.path), "relay");
    const tv = await session.openTv();
    await phone.onPath("direct");
    await tv.until((cast) => cast.players[0].path === "direct");

    for (const { wire } of [phone, tv]) wire.unplug();
    await tv.until((cast) => cast.status === "reconnecting");
    await phone.press(2, 3);
    assert.deepEqual(await tv.pressesThrough(3), [1, 2, 3]);
    await phone.run((cast) => cast.stick(0.5, -2));
    await tv.until(() => window.log.some(({ value }) => value?.inputData?.y === -1));
    await tv.run((cast) => cast.send("well done"));
    assert.deepEqual(await phone.events("message", 1), ["well done"]);

    const lossy = await phone.run(async () => {
      const { label, ordered, maxRetransmits } = window.channels.at(-1);
      const stats = [...(await window.peers.at(-1).getStats()).values()];
      const { messagesSent } = stats.find((it) => it.label === label);
      return { ordered, maxRetransmits, used: messagesSent > 0 };
    });
    assert.deepEqual(lossy, { ordered: false, maxRetransmits: 0, used: true });
  });

  await t.test("hands back to the relay when it stalls, and returns when it can", async (t) => {
    const { tv, phone } = await stage.pair(t, "direct");
    const unblock = await blockChannels(t, phone.page);
    await phone.press(1, 2);
    await phone.onPath("relay");
    assert.deepEqual(await tv.pressesThrough(2), [1, 2]);
    unblock();
    await phone.onPath("direct");

    // This time it stays dead, so only a new channel can bring the path back.
    await blockChannels(t, phone.page);
    await phone.press(3);
    await phone.onPath("relay");
    await phone.onPath("direct");
    await phone.press(4);
    assert.deepEqual(await tv.pressesThrough(4), [1, 2, 3, 4]);
  });

  await t.test("speaks for its own seat only, and within the frame limit", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "direct");
    const other = await session.addSeat("Bob");
    await sendUntilExpelled(phone, [
      SYNC,
      rawInput(1, { from: other.playerId }),
      rawInput(2, { inputData: "x".repeat(16384) }),
    ]);
    const inputs = await tv.events("input");
    assert.deepEqual(
      inputs.map(({ from, inputData }) => [from, inputData]),
      [[phone.id, 1]],
    );
  });

  await t.test("is held to the rate limit: the SDK paces itself, and a flood is cut", async (t) => {
    const { tv, phone } = await stage.pair(t, "direct");
    const burst = INPUTS_PER_SECOND * 3;
    await phone.press(...range(1, burst));
    assert.deepEqual(await tv.pressesThrough(burst), range(1, burst));

    await phone.onPath("direct");
    const flood = range(1, INPUTS_PER_SECOND * 30).map((seq) => rawInput(seq));
    await sendUntilExpelled(phone, [SYNC, ...flood]);
    const passed = (await tv.events("input")).length - burst;
    assert.ok(passed > 0 && passed < flood.length / 3, `${passed} inputs passed`);
  });

  await t.test("is closed on a removed player, even one who never hears of it", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "direct");
    phone.wire.unplug();
    await phone.press(1);
    await tv.pressesThrough(1);
    await session.call("DELETE", `/players/${phone.id}`);
    await tv.until((cast) => cast.players.length === 0);
    await phone.press(2);
    await phone.until(() => window.channels.every(({ readyState }) => readyState === "closed"));

    phone.wire.plugIn();
    assert.deepEqual(await phone.events("ended", 1), [{ reason: "removed" }]);
    assert.deepEqual(await tv.pressesThrough(1), [1]);
  });

  await t.test("is never tried in a session that turns it off", async (t) => {
    const { tv, phone } = await stage.pair(t, "relay");
    await phone.press(1);
    await tv.pressesThrough(1);
    for (const device of [tv, phone]) assert.equal(await device.run(() => window.peers.length), 0);
  });

  await t.test("serves several screens, each by its best path", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "direct");
    const withoutWebRtc = (page) => page.addInitScript(() => delete window.RTCPeerConnection);
    const relayed = await session.openTv({ prepare: withoutWebRtc });
    const framed = await session.openReceiver();
    await framed.until((cast) => cast.players[0].path === "direct");
    await relayed.until(({ players: [{ path, rtt }] }) => path === "relay" && rtt !== null);
    await phone.press(...range(1, 50));
    for (const screen of [tv, relayed, framed]) {
      assert.deepEqual(await screen.pressesThrough(50), range(1, 50));
    }
  });
});

test("a session stays alive on direct traffic alone, and goes idle when that stops", async (t) => {
  const stage = await startStage(t, { args: ["--session-idle", "4s"] });
  const hasEnded = async (session) => (await session.call("GET")).status === "terminated";

  const session = await stage.createSession(t);
  const nudge = { sessionId: session.sessionId, inputType: "nudge", inputData: 0, latest: true };
  const nudging = setInterval(
    () => stage.broker.call("POST", "/cast/input", stage.key, nudge),
    500,
  );
  t.after(() => clearInterval(nudging));
  const [tv, phone] = await Promise.all([session.openTv(), session.openPhone()]);
  await phone.onPath("direct");
  phone.wire.unplug();
  await phone.run((cast) => void (window.playing = setInterval(() => cast.send("tap"), 100)));
  clearInterval(nudging);
  await tv.until(() => window.log.filter(({ value }) => value?.inputType === "tap").length > 10);

  const unused = await stage.createSession(t);
  await until("a younger session to go idle", () => hasEnded(unused));
  assert.ok(!(await hasEnded(session)));

  await phone.run(() => clearInterval(window.playing));
  assert.deepEqual(await tv.events("ended", 1), [{ reason: "idle" }]);
});
