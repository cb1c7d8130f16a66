import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { PHONE, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { startSite } from "../support/site.js";
import { SMALL_TV } from "../support/streams/cloud-game.js";
import { sounds } from "../support/streams/media.js";
import {
  RAW_VIEWER,
  moves,
  press,
  startMovingGame,
  watchRaw,
} from "../support/streams/moving-game.js";
import { DESK, SMALL, STREAMING } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

const CLIENT = readFileSync(new URL(import.meta.resolve("whip-whep/whep.js")));

const PLAYER = `<video id="video" autoplay muted></video>
  <script type="module">
    import { WHEPClient } from "/whep.js";
    window.peer = new RTCPeerConnection({ bundlePolicy: "max-bundle" });
    peer.addTransceiver("video", { direction: "recvonly" });
    peer.addTransceiver("audio", { direction: "recvonly" });
    peer.ontrack = ({ streams }) => (video.srcObject = streams[0]);
    window.client = new WHEPClient();
  </script>`;

function says(page, title) {
  return page.locator("#notice h1", { hasText: title }).waitFor();
}

test("watching by WHEP", async (t) => {
  const browser = await startBrowser(t, ["--autoplay-policy=document-user-activation-required"]);
  const game = await startMovingGame(t);
  // The game's key does not list this origin.
  const elsewhere = await startSite(t, {
    "/": PLAYER,
    "/raw": RAW_VIEWER,
    "/whep.js": (_, response) =>
      response.writeHead(200, { "content-type": "text/javascript" }).end(CLIENT),
  });

  async function open(t, device, url) {
    const page = await openDevice(browser, device, url);
    t.after(() => page.context().close());
    return page;
  }

  await t.test("a stream", async (t) => {
    const broker = await startBroker(t, { args: STREAMING });
    const key = broker.createKey("moving", game.url);
    const request = { renderUrl: game.url, renderOptions: SMALL };
    const session = await broker.call("POST", "/stream/session", key, request);
    const call = (method) => broker.call(method, `/stream/session/${session.sessionId}`, key);
    const view = (page) =>
      page.evaluate((url) => window.client.view(window.peer, url), session.whepUrl);

    await t.test("plays in whip-whep, unmodified, on another origin", async (t) => {
      const page = await open(t, DESK, elsewhere);
      const exchanges = new Set();
      page.on("response", (it) => exchanges.add(`${it.request().method()} ${it.status()}`));
      await view(page);
      await moves(page);
      await sounds(page);

      await until("a trickle", () => exchanges.size > 1);
      assert.equal((await call("GET")).viewers, 1);
      await page.evaluate(() => window.client.stop());
      await until("the watcher to be gone", async () => (await call("GET")).viewers === 0);
      await until("the goodbye", () => exchanges.size > 2);
      assert.deepEqual([...exchanges], ["POST 201", "PATCH 204", "DELETE 200"]);
    });

    await t.test("takes no input from a watcher's data channel", async (t) => {
      const watcher = await open(t, DESK, elsewhere);
      await watcher.evaluate(() => void (window.channel = window.peer.createDataChannel("input")));
      await view(watcher);
      await moves(watcher);
      await press(watcher, "KeyW");

      const player = await open(t, DESK, `${elsewhere}/raw`);
      await watchRaw(player, session);
      await press(player, "KeyP");
      assert.deepEqual(await game.keysUpTo("KeyP"), ["KeyP"]);
    });
  });

  await t.test("a cloud cast's spectator link", async (t) => {
    const args = [...STREAMING, "--max-viewers=2", "--stream-abandon=4s"];
    const broker = await startBroker(t, { args });
    const key = broker.createKey("moving", game.url);
    const request = { gameId: "moving", gameUrl: game.url, render: "cloud", renderOptions: SMALL };
    const session = await broker.call("POST", "/cast/session", key, request);
    const page = await open(t, PHONE);

    await t.test("waits for a TV, then plays, muted until a tap", async () => {
      await until("the cast's first stream to be abandoned", async () => {
        return (await fetch(session.whepUrl, { method: "POST" })).status === 409;
      });
      // Playwright's own looks at a page count as gestures, so none comes before the picture.
      await page.addInitScript(() => {
        const report = () =>
          console.log(`playing after: ${document.querySelector("h1").textContent}`);
        addEventListener("playing", report, { capture: true, once: true });
      });
      const refused = page.waitForResponse((response) => response.status() === 409);
      const started = page.waitForEvent("console", (line) => line.text().startsWith("playing"));
      await page.goto(session.spectatorUrl);
      await refused;
      await open(t, SMALL_TV, session.receiverUrl);
      assert.equal((await started).text(), "playing after: Waiting for the game");
      await moves(page);
      assert.equal(await page.isVisible("#notice"), false);

      const isMuted = () => page.locator("video").evaluate((video) => video.muted);
      assert.equal(await isMuted(), true);
      await page.tap("#muted");
      await page.locator("#muted").waitFor({ state: "hidden" });
      assert.equal(await isMuted(), false);
      await sounds(page);
    });

    const latecomer = await open(t, SMALL_TV, session.spectatorUrl);
    await t.test("holds a latecomer until there is room", async () => {
      await says(latecomer, "Too many are watching");
      await page.goto("about:blank");
      await moves(latecomer);
    });

    await t.test("says so when it is cut short or mistyped", async () => {
      for (const url of [session.spectatorUrl.split("#")[0], session.spectatorUrl.slice(0, -4)]) {
        await page.goto("about:blank");
        await page.goto(url);
        await says(page, "This link does not work");
      }
    });

    await t.test("says when the game is over", async () => {
      await broker.call("DELETE", `/cast/session/${session.sessionId}`, key);
      await says(latecomer, "The game has ended");
    });
  });
});
