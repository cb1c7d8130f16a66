// The example engine publishes by WHIP, and a viewer that knows only the signaling frames steers it.
import { spawn } from "node:child_process";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { binary, startBroker } from "../support/broker.js";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { startSite } from "../support/site.js";
import { pixelsOf } from "../support/streams/media.js";
import { RAW_VIEWER } from "../support/streams/moving-game.js";
import { until } from "../support/wait.js";

test("a native engine's picture reaches a browser, whose keys move it", async (t) => {
  const broker = await startBroker(t, { host: "0.0.0.0", args: ["--renderers", "0"] });
  const engine = spawn(join(dirname(binary), "examples/native-renderer"), [broker.url], {
    env: { CASTBROKER_KEY: broker.createKey("engine") },
    stdio: ["ignore", "pipe", "inherit"],
  });
  t.after(() => engine.kill());
  let printed = "";
  engine.stdout.on("data", (text) => (printed += text));
  const [, signalingUrl] = await until("its link", () => /Play: +(\S+)\n/.exec(printed));

  const page = await openDevice(await startBrowser(t), TV, await startSite(t, { "/": RAW_VIEWER }));
  await page.evaluate((session) => window.watch(session), { signalingUrl, iceServers: [] });
  const squareIs = (where, isThere) =>
    until(`the square to be ${where}`, async () => {
      const gold = (await pixelsOf(page.locator("video"))).filter(({ red }) => red > 200);
      return gold.length > 20 && gold.every(isThere);
    });
  await squareIs("on the left", ({ x }) => x < 0.2);
  const input = { type: "key", data: { action: "down", code: "ArrowRight" } };
  await page.evaluate(
    (frame) => window.socket.send(frame),
    JSON.stringify({ type: "input", input }),
  );
  await squareIs("on the right", ({ x }) => x > 0.8);
});
