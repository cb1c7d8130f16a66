import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { PHONE, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { shows } from "../support/pages/cast.js";
import { Fingers } from "../support/pages/touch.js";
import { pixelsOf, sounds } from "../support/streams/media.js";
import { until } from "../support/wait.js";

const isGreen = ({ red, green, blue }) => green > red + 50 && green > blue;

/** Waits until the firefly, the only green thing on the lake, is at a place that `fits`. */
function fireflyIs(page, where, fits) {
  return until(`the firefly to be ${where}`, async () => {
    const green = (await pixelsOf(page.locator("video"))).filter(isGreen);
    return green.length > 0 && green.every(fits);
  });
}

const inTheMiddle = ({ x, y }) => Math.hypot(x - 0.5, y - 0.5) < 0.2;

test("the demo's scene", async (t) => {
  const broker = await startBroker(t, { command: ["demo"], host: "0.0.0.0" });
  const browser = await startBrowser(t);
  const link = await broker.link("Scene");

  await t.test("is seen, heard and steered by keys and mouse", async (t) => {
    const page = await openDevice(browser, { viewport: { width: 640, height: 400 } }, link);
    t.after(() => page.close());
    await page.locator("#notice").waitFor({ state: "hidden" });
    await fireflyIs(page, "in the middle", inTheMiddle);

    await page.keyboard.down("ArrowLeft");
    await fireflyIs(page, "at the left", ({ x }) => x < 0.2);
    await page.keyboard.up("ArrowLeft");
    await sounds(page);

    await page.mouse.move(560, 50);
    await fireflyIs(page, "at the top right", ({ x, y }) => x > 0.7 && y < 0.4);
    await shows(page, "#measures", /^640x\d+ · \d+ fps · \d+ ms ping$/);
  });

  await t.test("takes a phone's shape, follows a finger, and says when it is lost", async () => {
    const page = await openDevice(browser, PHONE, link);
    await page.locator("#notice").waitFor({ state: "hidden" });
    await shows(page, "#measures", /^360x5\d\d/);
    await fireflyIs(page, "in the middle", inTheMiddle);

    const finger = await Fingers.on(page);
    await finger.press(1, "stream-canvas");
    await finger.slide(1, 0, -220);
    await fireflyIs(page, "at the top", ({ y }) => y < 0.3);
    await finger.lift(1);

    await page.setViewportSize({ width: 640, height: 360 });
    await shows(page, "#measures", /^640x/);

    await broker.kill();
    await shows(page, "#notice h1", "Reconnecting");
    await broker.start();
    await page.tap("#again");
    await page.locator("#notice").waitFor({ state: "hidden" });
    await fireflyIs(page, "in the middle", inTheMiddle);
    assert.equal(await page.locator("video").count(), 1);
  });
});
