// What a viewer goes through when its browser, its network or the rendered page gets in the way.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startBrowser } from "../support/browsers/chromium.js";
import { blockChannels } from "../support/network/firewall.js";
import { startWire } from "../support/network/wire.js";
import { trackRenderers } from "../support/streams/leftovers.js";
import { showsHue, sounds } from "../support/streams/media.js";
import { reaches, startStudio, stateOf } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

const counts = (page) =>
  page.evaluate(() => ({ peers: window.peers.length, sockets: window.sockets.length }));

test("a viewer", async (t) => {
  const browser = await startBrowser(t, ["--autoplay-policy=document-user-activation-required"]);
  const studio = await startStudio(t, { browser, pages: { "/popup": "<body bgcolor=white>" } });
  const { game, session, path } = await studio.create(t);
  const wire = await startWire(t, studio.broker.url);
  const page = await studio.attach(t, { signalingUrl: wire.route(session.signalingUrl) });

  /** The picture still follows the keys. */
  async function playsOn() {
    await page.mouse.click(320, 240);
    for (const hue of ["green", "blue"]) {
      await page.keyboard.press(hue[0]);
      await showsHue(page, hue);
    }
  }

  await t.test(
    "whose autoplay is blocked sees muted video, and one tap brings sound",
    async (t) => {
      const fresh = await studio.openViewer(t);
      // Playwright's own way to run a script counts as a gesture, so it is kept out until the tap.
      await fresh.goto("about:blank");
      const cdp = await fresh.context().newCDPSession(fresh);
      await fresh.goto(`${studio.site}/viewer`);
      const quietly = async (expression) =>
        (await cdp.send("Runtime.evaluate", { expression, returnByValue: true })).result.value;
      await quietly(`show("attachStream", ${JSON.stringify(session)})`);
      await game.evaluate("playTone()");
      await until("a muted picture", () =>
        quietly("stream.state.status === 'streaming' && stream.state.soundBlocked"),
      );
      const playback = "[stream.video.paused, stream.video.muted, stage.innerText.trim()]";
      assert.deepEqual(await quietly(playback), [false, true, "Tap for sound"]);

      await fresh.mouse.click(320, 240);
      await until("the sound to be allowed", () => quietly("!stream.state.soundBlocked"));
      assert.deepEqual(await quietly(playback), [false, false, ""]);
      await sounds(fresh);
    },
  );

  await t.test(
    "that comes late to a still page gets a picture, and leaves it running",
    async (t) => {
      await playsOn();
      await until("the page to be still", async () => (await stateOf(page)).fps <= 2);
      const late = await studio.attach(t, session);
      await showsHue(late, "blue");
      await late.evaluate(() => window.stream.close());
      await playsOn();
    },
  );

  await t.test("whose media path is lost restarts ICE, and keeps its connection", async (t) => {
    await page.keyboard.down("KeyW");
    await game.sees({ type: "keydown", code: "KeyW" });
    await blockChannels(t, page);
    await reaches(page, "reconnecting");
    await game.sees({ type: "keyup", code: "KeyW" });
    await page.keyboard.up("KeyW");
    await reaches(page, "streaming");
    await playsOn();
    assert.ok(await page.evaluate(() => window.signals.some(({ type }) => type === "restart")));
    assert.deepEqual(await counts(page), { peers: 1, sockets: 1 });
  });

  await t.test("whose socket is cut has its keys released, and comes back", async () => {
    await page.keyboard.down("KeyS");
    await game.sees({ type: "keydown", code: "KeyS" });
    wire.unplug();
    await game.sees({ type: "keyup", code: "KeyS" });
    await page.keyboard.up("KeyS");
    await reaches(page, "reconnecting");
    wire.plugIn();
    await reaches(page, "streaming");
    await playsOn();
  });

  await t.test("whose socket reads as open but is dead replaces it on waking", async () => {
    const before = await counts(page);
    wire.silence();
    await page.evaluate(() =>
      document.dispatchEvent(new Event("visibilitychange", { bubbles: true })),
    );
    await until("a new connection", async () => (await counts(page)).peers > before.peers);
    await reaches(page, "streaming");
    await playsOn();
    assert.equal((await studio.call("GET", path)).viewers, 1);
  });

  await t.test("plays on when the page opens dialogs and a pop-up", async () => {
    await game.evaluate(() => void [alert("Hello"), confirm("Sure?"), prompt("Name?")]);
    await playsOn();
    await game.evaluate(() => addEventListener("keyup", () => open("/popup"), { once: true }));
    await page.keyboard.press("p");
    await game.sees({ type: "keyup", key: "p" });
    await playsOn();
  });

  await t.test("plays on when the page navigates", async () => {
    game.forget();
    await game.evaluate(() => {
      addEventListener("beforeunload", (event) => event.preventDefault());
      addEventListener("keyup", () => (location.search += "&next"));
    });
    await page.keyboard.press("n");
    await game.sees({ type: "load", url: `${game.url}&next` });
    await showsHue(page, "red");
    await playsOn();
    await game.evaluate("playTone()");
    await sounds(page);
  });

  await t.test("plays on when the page crashes", async () => {
    const isPage = ({ command }) =>
      /--type=renderer/.test(command) && !/--extension-process/.test(command);
    game.forget();
    for (const { pid } of trackRenderers(studio.broker)().processes.filter(isPage))
      process.kill(pid, "SIGKILL");
    await game.sees({ type: "load" });
    await showsHue(page, "red");
    await playsOn();
  });

  await t.test("is told when the stream ends, and so is one that comes after", async (t) => {
    await studio.call("DELETE", path);
    assert.equal((await reaches(page, "ended")).endReason, "terminated");
    const late = await studio.openViewer(t);
    await late.evaluate((session) => window.show("attachStream", session), session);
    await reaches(late, "ended");
  });

  await t.test("is told why a stream cannot start", async () => {
    const failureOf = async (options) => {
      await page.evaluate((options) => window.show("createStream", options), options);
      const { errorMessage } = await reaches(page, "error");
      const [error, ...others] = await page.evaluate(() => window.errors);
      assert.deepEqual([error.message, others], [errorMessage, []]);
      return errorMessage;
    };
    assert.match(await failureOf({ url: "/probe", getToken: null }), /getToken is missing/);
    assert.match(await failureOf({ url: `${studio.broker.url}/healthz` }), /renderUrl.*origin/);
    assert.match(await failureOf({ url: "/nowhere" }), /page did not load/);
  });
});
