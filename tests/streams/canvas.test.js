import assert from "node:assert/strict";
import { test } from "node:test";
import { showsHue } from "../support/streams/media.js";
import { startStudio } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

test("<stream-canvas>", async (t) => {
  // With one renderer, a stream that is not ended keeps the next from starting.
  const studio = await startStudio(t, { args: ["--renderers", "1", "--stream-abandon", "10m"] });
  const page = await studio.openViewer(t);
  const element = page.locator("stream-canvas");
  const set = (name, value) =>
    element.evaluate((it, pair) => it.setAttribute(...pair), [name, value]);
  const hasStatus = (status) => page.locator(`stream-canvas[status=${status}]`).waitFor();
  const events = () => page.evaluate(() => window.events.splice(0));
  const sessions = [];
  page.on("response", async (response) => {
    if (response.url().endsWith("/stream/session") && response.ok())
      sessions.push(await response.json());
  });
  const hasEnded = ({ sessionId }) =>
    until(
      "the stream to end",
      async () => (await studio.call("GET", `/session/${sessionId}`)).status === "terminated",
    );
  const [first, second] = [studio.newGame(), studio.newGame()];

  await t.test("starts from its attributes, and takes input", async () => {
    const html = `<stream-canvas broker-url="${studio.broker.url}" token-url="/token"
      url="${first.url}" resolution="320x180" target-fps="15"></stream-canvas>`;
    await page.evaluate((html) => {
      window.events = [];
      window.stage.innerHTML = html;
      const canvas = (window.canvas = window.stage.firstChild);
      canvas.initialData = { level: 2 };
      for (const name of ["ready", "error"]) {
        canvas.addEventListener(name, ({ detail }) => window.events.push(detail?.message ?? name));
      }
    }, html);
    await hasStatus("streaming");
    assert.deepEqual(await events(), ["ready"]);
    await first.sees({ type: "load", initialData: { level: 2 } });

    await page.mouse.click(200, 100);
    await first.sees({ type: "click", clientX: 100, clientY: 50 });
    await page.keyboard.press("g");
    await showsHue(page, "green");
    await element.evaluate((it) => it.update({ sceneData: "dusk" }));
    await first.sees({ type: "castbroker:scene", detail: "dusk" });
  });

  await t.test("keeps its stream when it is moved, or its options change", async () => {
    await element.evaluate((it) => document.body.prepend(it));
    await set("target-fps", "fast");
    assert.match(await until("an error", async () => (await events())[0]), /targetFps/);
    await set("target-fps", "10");
    await set("resolution", "400x300");
    await until("the new size", () => element.evaluate((it) => it.state.resolution === "400x300"));
    await element.evaluate((it) => it.focus());
    await page.keyboard.press("b");
    await showsHue(page, "blue");
    assert.equal(sessions.length, 1);
  });

  await t.test("zooms the page out, and clicks follow", async () => {
    await set("resolution", "320x180");
    await set("zoom", "0.5");
    await until("the wider page", async () => (await first.evaluate("innerWidth")) === 640);
    await until("the old size", () => element.evaluate((it) => it.state.resolution === "320x180"));
    await page.mouse.click(500, 300);
    await first.sees({ type: "click", clientX: 500, clientY: 300 });
  });

  await t.test("says so when every renderer is busy", async (t) => {
    const other = await studio.openViewer(t);
    await other.evaluate((url) => window.show("createStream", { url }), second.url);
    const { code } = await until("an error", () => other.evaluate(() => window.errors[0]));
    assert.match(code, /renderer/);
  });

  await t.test("replaces its stream when url changes", async () => {
    await set("url", second.url);
    await second.sees({ type: "load" });
    await showsHue(page, "red");
    await hasEnded(sessions[0]);
  });

  await t.test("ends its stream when it is removed, even while that is starting", async () => {
    await element.evaluate((it) => it.remove());
    await hasEnded(sessions[1]);

    await page.route(
      "**/stream/session",
      async (route) => {
        await page.evaluate(() => window.canvas.remove());
        await route.continue();
      },
      { times: 1 },
    );
    await page.evaluate(() => document.body.prepend(window.canvas));
    await hasEnded(await until("the third stream", () => sessions[2]));
  });

  await t.test("names a token-url that fails, and can be restarted", async () => {
    await events();
    await page.evaluate(() => {
      window.canvas.setAttribute("token-url", "/nowhere");
      document.body.prepend(window.canvas);
    });
    await hasStatus("error");
    assert.match((await events())[0], /token-url answered with HTTP 404/);
    await set("token-url", "/token");
    await element.evaluate((it) => it.restart());
    await hasStatus("streaming");
  });

  await t.test("ends its stream when the page is left", async () => {
    await page.goto("about:blank");
    await hasEnded(sessions[3]);
  });
});
