// Streams as a client sees them that knows only the HTTP API and the signaling frames.
import assert from "node:assert/strict";
import { test } from "node:test";
import { openDevice } from "../support/browsers/chromium.js";
import { trackRenderers } from "../support/streams/leftovers.js";
import { showsHue, sounds } from "../support/streams/media.js";
import { RAW_VIEWER } from "../support/streams/moving-game.js";
import { DESK, startStudio } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

async function watch(t, studio, session, quirks) {
  const page = await openDevice(studio.browser, DESK, `${studio.site}/raw`);
  t.after(() => page.close());
  await page.evaluate(([session, quirks]) => window.watch(session, quirks), [session, quirks]);
  return page;
}

test("a viewer with no SDK", async (t) => {
  const studio = await startStudio(t, { pages: { "/raw": RAW_VIEWER } });
  const began = Date.now();
  const { game, session, path } = await studio.create(t);
  const send = (type, data) => studio.call("POST", `${path}/input`, { type, data });
  const page = await watch(t, studio, session);

  await t.test("gets an offer first, and then the picture and the sound", async () => {
    await showsHue(page, "red");
    await game.evaluate("playTone()");
    await sounds(page);
    const heard = await page.evaluate(() => window.heard);
    const signals = heard.filter(({ type }) => ["offer", "ice-candidate"].includes(type));
    assert.equal(signals[0].sdp.type, "offer");
    assert.match(signals[0].sdp.sdp, /^a=msid:\w/m);
  });

  await t.test("presses a key, and sees the picture change", async () => {
    await send("key", { action: "down", code: "KeyG", key: "g" });
    await send("key", { action: "up", code: "KeyG", key: "g" });
    await showsHue(page, "green");
    await game.sees({ type: "keyup", code: "KeyG", isTrusted: true });
    await send("interaction", { action: "keypress", key: "b" });
    await showsHue(page, "blue");
  });

  await t.test("clicks, and the page trusts it", async () => {
    for (const action of ["down", "up"])
      await send("pointer", { action, position: { x: 7, y: 170 } });
    await game.sees({ type: "click", clientX: 7, clientY: 170, isTrusted: true });

    const data = { action: "select", position: { x: 300, y: 20 }, target: "chest" };
    await send("interaction", data);
    await game.sees({ type: "click", clientX: 300, clientY: 20, isTrusted: true });
    const { detail } = await until("the whole interaction", () =>
      game.events.find((event) => event.detail?.data?.target),
    );
    assert.deepEqual([detail.type, detail.data], ["interaction", data]);
  });

  await t.test(
    "connects, to a still page, whatever candidates come before its answer",
    async (t) => {
      const line =
        "candidate:1 1 udp 2113937151 3f1b6a52-0c4e-4d7a-9b1e-5a7c2e8d4f60.local 9 typ host";
      const place = { sdpMid: "0", sdpMLineIndex: 0 };
      const before = [null, { candidate: "", ...place }, { candidate: line, ...place }];
      await showsHue(await watch(t, studio, session, { before, last: true }), "blue");
    },
  );

  await t.test("ends it: usage is measured, and nothing is left", async () => {
    const left = trackRenderers(studio.broker);
    assert.ok(left().processes.length > 1 && left().profiles.length > 0);
    const received = await page.evaluate(async () => {
      const stats = [...(await window.peer.getStats()).values()];
      const streams = stats.filter(({ type }) => type === "inbound-rtp");
      return streams.reduce((sum, { bytesReceived }) => sum + bytesReceived, 0);
    });
    const soFar = await until("the bytes to be counted", async () => {
      const { usage } = await studio.call("GET", path);
      return usage.dataTransferred >= received && usage;
    });

    const { status, usage } = await studio.call("DELETE", path);
    const elapsed = (Date.now() - began) / 1000;
    assert.equal(status, "terminated");
    assert.ok(received > 0 && usage.dataTransferred >= soFar.dataTransferred);
    assert.ok(
      soFar.duration > 0 && usage.duration >= soFar.duration && usage.duration <= elapsed + 1,
    );
    assert.ok(usage.renderUnitTime > 0 && usage.renderUnitTime <= (elapsed + 1) / 60);

    assert.equal(
      await until("the socket to close", () => page.evaluate(() => window.closeCode)),
      4410,
    );
    await until("the processes to end", () => !left().processes.length);
    await until("the profile to go", () => !left().profiles.length);
  });

  await t.test("has its broker killed, and nothing is left", async (t) => {
    await showsHue(await watch(t, studio, (await studio.create(t)).session), "red");
    const left = trackRenderers(studio.broker);
    assert.ok(left().processes.length > 1 && left().profiles.length > 0);
    await studio.broker.kill("SIGKILL");
    await until("the processes to end", () => !left().processes.length);
    await until("the profile to go", () => !left().profiles.length);
  });
});
