import assert from "node:assert/strict";
import { test } from "node:test";
import { blockChannels } from "../support/network/firewall.js";
import { range, startStage } from "../support/sdk/devices.js";

const PRESSES = 10_000;

/** Presses steadily, as far as `window.allowed`. */
function keepPressing(cast) {
  Object.assign(window, { pressed: 0, allowed: 0 });
  setInterval(() => {
    const last = Math.min(window.allowed, window.pressed + 8);
    while (window.pressed < last) cast.send("press", ++window.pressed);
  }, 10);
}

test("10,000 presses arrive once each, in order, whatever happens to the paths", async (t) => {
  const stage = await startStage(t, { args: ["--inputs-per-second", "5000"] });
  const { broker } = stage;
  const { tv, phone } = await stage.pair(t, "direct", { framed: true });
  await phone.run(keepPressing);

  const seen = (count) =>
    tv.until(
      (_, count) => window.log.findLast((it) => it.name === "input")?.value.inputData >= count,
      count,
    );
  const allow = (count) => phone.run((_, count) => void (window.allowed = count), count);
  async function send(count) {
    await allow(count);
    await phone.until((_, count) => window.pressed >= count, count);
  }

  async function leaveOnlyTheRelay() {
    await phone.onPath("direct");
    await blockChannels(t, phone.page);
    // No new channel can be made either, until `allowChannels`.
    await phone.run(() => {
      window.Peer = window.RTCPeerConnection;
      window.RTCPeerConnection = undefined;
    });
  }
  const allowChannels = () => phone.run(() => void (window.RTCPeerConnection = window.Peer));

  /**
   * Each fault strikes among a thousand presses, whose last is numbered `last`. Over half of them are
   * held back until it has struck, so that a slow machine cannot let them all pass before it.
   */
  const faults = [
    async function socketsAreCut() {
      phone.wire.cut();
      tv.wire.cut();
    },
    async function channelStalls(last) {
      await phone.onPath("direct");
      const unblock = await blockChannels(t, phone.page);
      await send(last - 400);
      await phone.onPath("relay");
      unblock();
      await allow(last);
      await phone.onPath("direct");
    },
    async function brokerDiesAndTheChannelCarriesOn(last) {
      await broker.kill();
      await allow(last);
      await seen(last);
      await broker.start();
      await Promise.all([phone.connected(), tv.connected()]);
    },
    leaveOnlyTheRelay,
    async function phoneLosesWhatItSent(last) {
      phone.wire.silence();
      await send(last - 400);
      phone.wire.cut();
    },
    async function tvLosesItsAcknowledgements(last) {
      tv.wire.silence(["up"]);
      await send(last - 400);
      tv.wire.cut();
    },
    async function brokerDiesWithNoChannel(last) {
      await broker.kill();
      await send(last - 200);
      await allowChannels();
      await broker.start();
      await phone.onPath("direct");
    },
    async function everythingFailsAtOnce(last) {
      await phone.onPath("direct");
      const unblock = await blockChannels(t, phone.page);
      await broker.kill();
      await send(last - 200);
      await broker.start();
      unblock();
    },
    () => phone.wire.cut(),
    () => tv.wire.cut(),
  ];

  const batch = PRESSES / faults.length;
  for (const [index, fault] of faults.entries()) {
    const last = (index + 1) * batch;
    await allow(last - 600);
    await seen(last - batch + 50);
    await fault(last);
    await allow(last);
    await seen(last);
  }

  // Anything doubled would come before a press that is sent now.
  await phone.press(PRESSES + 1);
  assert.deepEqual(await tv.pressesThrough(PRESSES + 1), range(1, PRESSES + 1));
  for (const device of [tv, phone]) {
    assert.deepEqual(await device.events("gap"), []);
    assert.deepEqual(await device.events("error"), []);
  }
});
