import assert from "node:assert/strict";
import { test } from "node:test";
import { throttle } from "../support/network/throttle.js";
import { showsHue, videoStats } from "../support/streams/media.js";
import { startStudio, stateOf } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

test("a running stream", async (t) => {
  const studio = await startStudio(t, { args: ["--megapixel-rate", "20"] });
  const initialData = { level: 3, name: '</script>"Zoë" 🎮' };
  const { game, page, path } = await studio.play(t, { initialData });
  const update = (changes) => page.evaluate((changes) => window.stream.update(changes), changes);
  const render = (renderOptions) => update({ renderOptions });
  const hasSize = (size) =>
    until(`a picture of ${size}`, async () => (await stateOf(page)).resolution === size);
  const bitrateIs = (what, fits) =>
    until(`the bitrate to be ${what}`, async () => {
      const { actualBitrate } = (await update({})).effective;
      return fits(actualBitrate) && { bits: actualBitrate };
    });

  await t.test("gave its page initialData before the first script", async () => {
    assert.deepEqual((await game.sees({ type: "load" })).initialData, initialData);
    assert.deepEqual(await page.evaluate(() => window.statuses), [
      "initializing",
      "connecting",
      "streaming",
    ]);
  });

  await t.test("delivers sceneData in order, and custom input whole", async () => {
    await page.evaluate(() =>
      Promise.all([1, 2, 3].map((turn) => window.stream.update({ sceneData: { turn } }))),
    );
    await game.sees({ type: "castbroker:scene", detail: { turn: 3 } });
    assert.deepEqual(
      game.all({ type: "castbroker:scene" }).map(({ detail }) => detail.turn),
      [1, 2, 3],
    );

    const input = { type: "cast-spell", data: { spell: "frost", at: [1, 2] } };
    assert.equal(await page.evaluate((input) => window.stream.send(input), input), true);
    await game.sees({ type: "castbroker:input", detail: input });
  });

  await t.test("changes size on the same connection, and clicks follow", async () => {
    const { accepted, applied } = await render({ resolution: "480x360" });
    assert.deepEqual([accepted, applied.resolution, applied.targetFps], [true, "480x360", 15]);
    await hasSize("480x360");
    assert.deepEqual(await game.evaluate(() => [innerWidth, innerHeight]), [480, 360]);
    await page.mouse.click(600, 400);
    await game.sees({ type: "click", clientX: 450, clientY: 300 });
    assert.equal(await page.evaluate(() => window.peers.length), 1);
  });

  await t.test("rounds an odd size, and says to what", async () => {
    const { applied } = await render({ resolution: "1279x719" });
    assert.match(applied.resolution, /^12(78|80)x7(18|20)$/);
    await hasSize(applied.resolution);
  });

  await t.test("gives what the limit allows, and says so", async () => {
    const { applied } = await render({ resolution: "4k", targetFps: 60 });
    const [width, height] = applied.resolution.split("x");
    assert.ok(width * height * applied.targetFps <= 20e6, JSON.stringify(applied));
    await hasSize(applied.resolution);
  });

  await t.test("refuses a bad option by name, and goes on", async () => {
    await assert.rejects(render({ quality: "superb" }), /quality/);
    await render({ resolution: "320x180", targetFps: 15 });
    await hasSize("320x180");
  });

  await t.test("changes its frame rate, and the page draws no more than is sent", async () => {
    await game.evaluate("showStatic()");
    await render({ targetFps: 4 });
    const drawnInTwoSeconds = async () => {
      let frames = 0;
      for (const start = performance.now(); performance.now() - start < 2000; frames++) {
        await new Promise(requestAnimationFrame);
      }
      return frames;
    };
    const drawn = await game.evaluate(drawnInTwoSeconds);
    assert.ok(drawn <= 11, `${drawn} frames`);
    await until("about 4 fps", async () => {
      const rates = [(await stateOf(page)).fps, (await update({})).effective.actualFps];
      return rates.every((fps) => fps >= 2 && fps <= 5);
    });
    await render({ targetFps: 30 });
    await until("more frames", async () => (await stateOf(page)).fps > 7);
  });

  await t.test("spends more bits on a higher quality", async () => {
    await render({ resolution: "640x360", quality: "ultra" });
    const rich = await bitrateIs("high", (bits) => bits > 500_000);
    await render({ quality: "low" });
    await bitrateIs("halved", (bits) => bits > 0 && bits < rich.bits / 2);
  });

  await t.test("on a thin network", async (t) => {
    await render({ quality: "ultra", priority: "quality" });
    await bitrateIs("high", (bits) => bits > 500_000);
    const link = await throttle(t, page, 250_000);

    await t.test("sends less, so that the queue drains", async () => {
      await bitrateIs("what the network carries", (bits) => bits > 0 && bits < 250_000);
      await until("the queue to drain", () => link.queuedBytes() < 2000);
      await page.keyboard.press("b");
      await showsHue(page, "blue");
      assert.equal((await stateOf(page)).resolution, "640x360");
    });

    await t.test("shrinks its picture if latency has priority, and clicks still land", async () => {
      await render({ priority: "latency" });
      await until(
        "a smaller picture",
        async () => parseInt((await stateOf(page)).resolution) < 640,
      );
      await until("a click on the right spot", async () => {
        game.forget();
        await page.mouse.click(600, 400);
        const { clientX, clientY } = await game.sees({ type: "click" });
        return Math.hypot(clientX - 600, clientY - 340) < 6;
      });
    });
  });

  await t.test("sends no video while its viewer is hidden", async () => {
    // A headless browser's pages are never hidden, so this one is told that it is.
    const setHidden = (value) =>
      page.evaluate((value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
      }, value);
    await setHidden(true);
    await bitrateIs("next to nothing", (bits) => bits < 20_000);
    await until("no frames", async () => (await stateOf(page)).fps === 0);
    const { framesDecoded } = await videoStats(page);
    await game.evaluate(() => void (document.body.style.background = "lime"));
    await update({});
    assert.equal((await videoStats(page)).framesDecoded, framesDecoded);
    await setHidden(false);
    await showsHue(page, "green");
  });

  await t.test("ends when it is closed, and tells its usage", async () => {
    const usage = await page.evaluate(() => window.stream.close());
    assert.ok(usage.duration > 0 && usage.dataTransferred > 100_000, JSON.stringify(usage));
    assert.equal((await studio.call("GET", path)).status, "terminated");
    assert.equal((await stateOf(page)).status, "ended");
    assert.equal(await page.locator("video").count(), 0);
  });
});
