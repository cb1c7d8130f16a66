import assert from "node:assert/strict";
import { test } from "node:test";
import { blockChannels } from "../support/network/firewall.js";
import { range, startStage } from "../support/sdk/devices.js";

const NO_SDK = `<script>
  window.log = [];
  addEventListener("message", ({ data }) => log.push({ name: data.type, value: data }));
</script>`;

async function holdButtonAndStick(tv, phone) {
  await phone.run((cast) => (cast.button("a", true), cast.stick(1, 0)));
  await tv.events("input", 2);
}

async function assertReleased(tv, { synthetic }) {
  const releases = (await tv.events("input", 4)).slice(2, 4);
  assert.deepEqual(Object.fromEntries(releases.map((it) => [it.inputType, it.inputData])), {
    button: { id: "a", pressed: false },
    stick: { x: 0, y: 0 },
  });
  for (const release of releases) assert.equal(release.synthetic, synthetic);
}

test("delivery", async (t) => {
  const stage = await startStage(t, { pages: { "/no-sdk": NO_SDK } });

  await t.test("late input says how old it is, though the phone's clock is wrong", async (t) => {
    const anHourFast = () => {
      const { now } = Date;
      Date.now = () => now() + 3_600_000;
    };
    const { tv, phone } = await stage.pair(t, "relay", {
      phone: { prepare: (page) => page.addInitScript(anHourFast) },
    });
    const tvTime = () => tv.run((cast) => cast.now());
    // A clock is known to within half a round trip.
    const slack = await phone.run((cast) => cast.rtt + 5);

    phone.wire.unplug();
    const before = await tvTime();
    const sentAt = await phone.run((cast) => (cast.send("press", 1), cast.now()));
    const after = await tvTime();
    assert.ok(sentAt > before - slack && sentAt < after + slack, "the clock is shared");

    await tv.until((cast, then) => cast.now() > then + 1000, after + slack);
    phone.wire.plugIn();
    const [{ at, age }] = await tv.events("input", 1);
    assert.ok(at > before - slack && at < after + slack, `sent ${at - before} ms after the start`);
    assert.ok(age >= 1000 && at + age <= (await tvTime()), `aged ${age} ms`);
  });

  await t.test("a locked phone's presses all arrive, and only its newest reading", async (t) => {
    const { tv, phone } = await stage.pair(t, "direct");
    await phone.setHidden(true);
    phone.wire.silence();
    await blockChannels(t, phone.page);
    await phone.run((cast) => {
      for (let n = 1; n <= 50; n++) cast.send("tilt", n, { latest: true });
    });
    await phone.press(1, 2, 3);
    await phone.setHidden(false);

    const inputs = await tv.events("input", 4);
    assert.deepEqual(await tv.pressesThrough(3), [1, 2, 3]);
    assert.deepEqual(
      inputs.filter(({ latest }) => latest).map(({ inputData }) => inputData),
      [50],
    );
  });

  await t.test("held controls are released when the player goes away", async (t) => {
    const { tv, phone } = await stage.pair(t, "relay");
    await holdButtonAndStick(tv, phone);
    phone.wire.unplug();
    await assertReleased(tv, { synthetic: true });
    await tv.until((cast) => cast.players[0].status === "away");

    phone.wire.plugIn();
    const { inputData } = (await tv.events("input", 5))[4];
    assert.deepEqual(inputData, { x: 1, y: 0 }, "a stick that is still held takes effect again");
  });

  await t.test("held controls are released when a phone falls silent with no close", async (t) => {
    const stalled = [];
    let carry = (deliver) => deliver();
    const { tv, phone } = await stage.pair(t, "relay", {
      phone: { carry: (deliver) => carry(deliver) },
    });
    await holdButtonAndStick(tv, phone);
    carry = (deliver) => stalled.push(deliver);
    await assertReleased(tv, { synthetic: true });
    assert.equal(await tv.run((cast) => cast.players[0].status), "joined");

    carry = (deliver) => deliver();
    stalled.forEach(carry);
    assert.deepEqual((await tv.events("input", 5))[4].inputData, { x: 1, y: 0 });
  });

  await t.test("held controls are released if they come from the backlog", async (t) => {
    const session = await stage.createSession(t);
    const player = await session.openPlainPlayer({
      frames: [
        { type: "input", inputType: "button", inputData: { id: "a", pressed: true } },
        { type: "input", inputType: "stick", inputData: { x: 1, y: 0 }, latest: true },
      ],
    });
    await player.run(() => window.socket.close());
    await player.events("close", 1);
    await assertReleased(await session.openTv(), { synthetic: true });
  });

  await t.test("held controls are released when a phone on the direct path dies", async (t) => {
    const { tv, phone } = await stage.pair(t, "direct");
    await holdButtonAndStick(tv, phone);
    const crashed = phone.page.waitForEvent("crash");
    (await phone.page.context().newCDPSession(phone.page)).send("Page.crash").catch(() => {});
    await crashed;
    await assertReleased(tv, { synthetic: true });
  });

  await t.test("held controls are released on blur, once", async (t) => {
    const { tv, phone } = await stage.pair(t, "direct");
    await holdButtonAndStick(tv, phone);
    await phone.run(() => window.dispatchEvent(new Event("blur")));
    await assertReleased(tv, { synthetic: undefined });

    await phone.run((cast) => [false, true, false].forEach((down) => cast.button("a", down)));
    await phone.press(1);
    await tv.pressesThrough(1);
    const buttons = (await tv.events("input")).filter(({ inputType }) => inputType === "button");
    assert.deepEqual(
      buttons.map(({ inputData }) => inputData.pressed),
      [true, false, true, false],
    );
  });

  await t.test("held controls are released when the player is removed", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "direct", { framed: true });
    await holdButtonAndStick(tv, phone);
    await session.call("DELETE", `/players/${phone.id}`);
    await assertReleased(tv, { synthetic: true });
  });

  await t.test("a reloaded phone keeps its seat, and loses and doubles nothing", async (t) => {
    const { tv, phone } = await stage.pair(t, "relay");
    phone.wire.silence(["down"]);
    await phone.press(1, 2);
    await tv.pressesThrough(2);
    phone.wire.silence();
    await phone.press(3);
    assert.ok(!phone.page.url().includes(phone.seat.sessionToken));

    await phone.page.reload();
    await phone.press(4);
    assert.deepEqual(await tv.pressesThrough(4), [1, 2, 3, 4]);
    assert.deepEqual(await tv.events("gap"), []);
  });

  await t.test("a phone that lost its memory starts afresh, and both sides are told", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "relay");
    await phone.press(1);
    await tv.pressesThrough(1);
    await phone.page.close();
    const again = await session.openPhone({ seat: phone.seat });
    await again.press(2);
    assert.deepEqual(await tv.pressesThrough(2), [1, 2]);
    const gap = { reason: "player_restarted", count: null };
    assert.deepEqual(await tv.events("gap", 1), [{ playerId: phone.id, ...gap }]);
    assert.deepEqual(await again.events("gap", 1), [gap]);
  });

  await t.test("a reloaded TV carries on exactly, acknowledged or not", async (t) => {
    const { tv, phone } = await stage.pair(t, "relay");
    tv.wire.silence(["up"]);
    await phone.press(1, 2);
    await tv.pressesThrough(2);
    tv.wire.silence();
    await phone.press(3);
    await tv.page.reload();
    await phone.press(4);
    assert.deepEqual(await tv.pressesThrough(4), [1, 2, 3, 4]);
    for (const device of [tv, phone]) assert.deepEqual(await device.events("gap"), []);
  });

  await t.test("a TV that lost its memory may repeat input, and both sides are told", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "relay");
    tv.wire.silence(["up"]);
    await phone.press(1, 2);
    await tv.pressesThrough(2);
    tv.wire.unplug();
    await tv.page.close();

    const again = await session.openTv();
    await phone.press(3);
    assert.deepEqual(await again.pressesThrough(3), [1, 2, 3]);
    const gap = { reason: "screen_restarted", count: 2 };
    assert.deepEqual(await again.events("gap", 1), [{ playerId: phone.id, ...gap }]);
    assert.deepEqual(await phone.events("gap", 1), [gap]);
  });

  await t.test("a framed game misses nothing while it, or the receiver, reloads", async (t) => {
    const { tv, phone } = await stage.pair(t, "direct", { framed: true });
    await phone.press(1);
    await tv.pressesThrough(1);
    await tv.run(() => location.reload());
    await phone.press(...range(2, 20));
    assert.deepEqual(await tv.pressesThrough(20), range(1, 20));
    await tv.events("ready", 2);

    await tv.page.reload();
    await phone.press(21);
    assert.deepEqual(await tv.pressesThrough(21), range(1, 21));
    await tv.until((cast) => cast.players[0].path === "direct");
  });

  await t.test("both sides are told when a framed game vanishes with input in hand", async (t) => {
    const { tv, phone } = await stage.pair(t, "relay", { framed: true });
    // As in a crash, the game's page gets no last word out.
    await tv.run(() => void (MessagePort.prototype.postMessage = () => {}));
    await phone.press(1);
    await tv.pressesThrough(1);
    await tv.page.reload();
    const gap = { reason: "screen_restarted", count: 1 };
    assert.deepEqual(await tv.events("gap", 1), [{ playerId: phone.id, ...gap }]);
    assert.deepEqual(await phone.events("gap", 1), [gap]);
  });

  await t.test("a framed game with no SDK gets its input as window messages", async (t) => {
    const session = await stage.createSession(t, { game: "/no-sdk" });
    const phone = await session.openPhone();
    await phone.press(1);
    const tv = await session.openReceiver({ connects: false });
    await phone.onPath("direct");
    await phone.press(2);
    const type = "castbroker:input";
    assert.deepEqual(
      await tv.events(type, 2),
      [1, 2].map((inputData) => ({ type, from: phone.id, inputType: "press", inputData })),
    );
  });
});
