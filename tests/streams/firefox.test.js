import { test } from "node:test";
// Playwright drives only its own build of Firefox.
import puppeteer from "puppeteer-core";
import { programPath } from "../support/system.js";
import { until } from "../support/wait.js";
import { blockChannels } from "../support/network/firewall.js";
import { showsHue } from "../support/streams/media.js";
import {
  DESK,
  SMALL,
  reaches,
  startStudio,
  stateOf,
  watchNetwork,
} from "../support/streams/studio.js";

test("Firefox watches, hears and plays a stream, and restarts ICE", async (t) => {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: programPath("firefox-esr"),
    defaultViewport: DESK.viewport,
  });
  t.after(() => browser.close());
  const studio = await startStudio(t, { browser });
  const game = studio.newGame();
  const page = await browser.newPage();
  const picture = { locator: (selector) => ({ evaluate: (read) => page.$eval(selector, read) }) };
  await page.goto(`${studio.site}/viewer`);
  await page.evaluate(watchNetwork);
  await page.evaluate((options) => window.show("createStream", options), {
    url: game.url,
    renderOptions: SMALL,
  });
  await reaches(page, "streaming");
  await showsHue(picture, "red");

  await page.mouse.click(200, 100);
  await game.sees({ type: "click", clientX: 100, clientY: 20, isTrusted: true });
  await page.keyboard.press("g");
  await showsHue(picture, "green");
  await page.mouse.move(300, 200);
  await page.mouse.wheel({ deltaY: 120 });
  await game.sees({ type: "wheel", deltaY: 120 });
  await game.evaluate("playTone()");
  // With no sound card, Firefox never starts an AudioContext, so its decoder is asked.
  await until("sound", () =>
    page.evaluate(async () => {
      const stats = [...(await window.peers.at(-1).getStats()).values()];
      return (
        !window.stream.video.muted &&
        stats.some(({ type, audioLevel }) => type === "inbound-rtp" && audioLevel > 0.05)
      );
    }),
  );

  await page.evaluate(() => window.stream.update({ renderOptions: { resolution: "400x300" } }));
  await until("the new size, and measures", async () => {
    const { resolution, fps, latency } = await stateOf(page);
    return resolution === "400x300" && fps > 0 && latency >= 0;
  });

  // Firefox writes a candidate's protocol in capitals.
  await blockChannels(t, { evaluate: async (read) => (await page.evaluate(read)).toLowerCase() });
  await reaches(page, "reconnecting");
  await reaches(page, "streaming");
  await page.keyboard.press("b");
  await showsHue(picture, "blue");
});
