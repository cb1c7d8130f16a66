// Publishers and players whose offers are narrower than a browser's.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { startSite } from "../support/site.js";
import { sounds } from "../support/streams/media.js";
import { RAW_VIEWER, moves, startMovingGame, watchRaw } from "../support/streams/moving-game.js";
import { DESK, SMALL, STREAMING } from "../support/streams/studio.js";

const EXCHANGE = readFileSync(new URL("../support/streams/exchange.html", import.meta.url), "utf8");

/** The profile and its constraints, without the level, of each H.264 format in a description. */
const profilesIn = (sdp) => [...new Set(sdp.match(/(?<=profile-level-id=)\w{4}/g))];

test("narrow offers", async (t) => {
  const browser = await startBrowser(t, ["--autoplay-policy=no-user-gesture-required"]);
  const broker = await startBroker(t, { args: STREAMING });
  const game = await startMovingGame(t);
  const site = await startSite(t, { "/": EXCHANGE, "/raw": RAW_VIEWER });
  const key = broker.createKey("engine", game.url, site);

  async function create(t, request) {
    const stream = await broker.call("POST", "/stream/session", key, request);
    t.after(async () => {
      await Promise.all(browser.contexts().map((context) => context.close()));
      await broker.call("DELETE", `/stream/session/${stream.sessionId}`, key);
    });
    return stream;
  }

  /** Calls one of the page's functions in a new page, and expects `status`. */
  async function offer(action, url, options, status = 201) {
    const page = await openDevice(browser, DESK, site);
    const call = ([action, ...args]) => window[action](...args);
    const reply = await page.evaluate(call, [action, url, options]);
    assert.equal(reply.status, status, reply.answer);
    return { page, answer: reply.answer };
  }

  await t.test("picture and sound that name no SSRC both play", async (t) => {
    const { whipUrl, whepUrl } = await create(t, { renderer: "native" });
    await offer("publish", whipUrl, { codec: "VP8", without: "^a=(ssrc|extmap)" });
    const { page } = await offer("view", whepUrl, "VP8");
    await moves(page);
    await sounds(page);
  });

  await t.test("a player that lacks an engine's codec is told which it is", async (t) => {
    const { whipUrl, whepUrl } = await create(t, { renderer: "native" });
    await offer("publish", whipUrl, { codec: "VP8" });
    assert.match((await offer("view", whepUrl, "H264", 422)).answer, /VP8/);
  });

  await t.test("a watcher is told an engine's own H.264 profile", async (t) => {
    const { whipUrl, whepUrl } = await create(t, { renderer: "native" });
    const engine = await offer("publish", whipUrl, { codec: "H264", claims: "4d001f" });
    assert.deepEqual(profilesIn(engine.answer), ["4d00"]);

    const watcher = await offer("view", whepUrl, "H264");
    assert.deepEqual(profilesIn(watcher.answer), ["4d00"]);
    await moves(watcher.page);
  });

  // Without a hardware decoder, Chromium decodes the high profile but does not list it.
  await t.test("an engine's high profile plays for viewers that do not list it", async (t) => {
    const stream = await create(t, { renderer: "native" });
    await offer("publish", stream.whipUrl, { codec: "H264", claims: "64001f" });
    await moves((await offer("view", stream.whepUrl, "H264")).page);

    const player = await openDevice(browser, DESK, `${site}/raw`);
    await watchRaw(player, stream);
    await moves(player);
  });

  for (const codecs of [
    ["H264", "VP8"],
    ["VP8", "H264"],
  ]) {
    await t.test(`a page plays for ${codecs.join(" alone, and then for ")} alone`, async (t) => {
      const { whepUrl } = await create(t, { renderUrl: game.url, renderOptions: SMALL });
      const watchers = [];
      for (const codec of codecs) {
        watchers.unshift((await offer("view", whepUrl, codec)).page);
        for (const watcher of watchers) await moves(watcher);
      }
    });
  }
});
