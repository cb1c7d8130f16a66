import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { joinByPhone, shows } from "../support/pages/cast.js";
import { Fingers } from "../support/pages/touch.js";
import { SMALL_TV, playing, startWitness } from "../support/streams/cloud-game.js";
import { trackRenderers } from "../support/streams/leftovers.js";
import { showsHue, sounds } from "../support/streams/media.js";
import { until } from "../support/wait.js";

const FRUGAL = ["--allow-private-urls", "--warm-renderers", "0", "--page-timeout", "60s"];
const SMALL = { resolution: "320x180", targetFps: 10 };

/** A broker with one renderer, and a browser that plays sound only after a gesture. */
async function startCloud(t, command = "serve") {
  const broker = await startBroker(t, { command: [command], args: [...FRUGAL, "--renderers=1"] });
  const browser = await startBrowser(t, ["--autoplay-policy=document-user-activation-required"]);
  const game = await startWitness(t);
  const key = broker.createKey("witness", game.url, broker.url);

  /** A cloud session that ends with the test, and closes its devices. */
  async function create(t, options) {
    const request = { gameId: "witness", gameUrl: game.url, render: "cloud", renderOptions: SMALL };
    const session = await broker.call("POST", "/cast/session", key, { ...request, ...options });
    const call = (method, path = "") =>
      broker.call(method, `/cast/session/${session.sessionId}${path}`, key);
    t.after(async () => {
      await Promise.all(browser.contexts().map((context) => context.close()));
      await call("DELETE").catch(() => {});
    });
    return {
      ...session,
      call,
      openTv: () => openDevice(browser, SMALL_TV, session.receiverUrl),
      join: (name) => joinByPhone(browser, session.joinUrl, { name }),
    };
  }
  return { broker, browser, game, key, create };
}

async function hold(phone, button) {
  await (await Fingers.on(phone)).press(1, `[data-button=${button}]`);
}

test("a cloud session", async (t) => {
  const { broker, browser, game, create } = await startCloud(t);

  await t.test("plays muted until a key brings sound, and the key reaches the game", async (t) => {
    const session = await create(t);
    // Playwright's own looks at a page count as gestures, so none comes before the picture.
    const tv = await openDevice(browser, SMALL_TV);
    await tv.addInitScript(() => addEventListener("playing", () => console.log("playing"), true));
    const started = tv.waitForEvent("console", (line) => line.text() === "playing");
    await tv.goto(session.receiverUrl);
    await started;
    await playing(tv);
    await showsHue(tv, "blue");
    const isMuted = () => tv.locator("video").evaluate((video) => video.muted);
    assert.equal(await isMuted(), true);
    assert.equal(await tv.isVisible("#muted"), true);

    await tv.keyboard.press("Enter");
    await tv.locator("#muted").waitFor({ state: "hidden" });
    assert.equal(await isMuted(), false);
    await sounds(tv);
    await game.sees("keydown Enter", "keyup Enter");
  });

  await t.test("with no SDK and no controls gives the page events", async (t) => {
    const session = await create(t);
    await playing(await session.openTv());
    await (await session.join("Fox")).tap("[data-button=a]");
    const { players, screens } = await session.call("GET");
    const from = players[0].playerId;
    const event = (pressed) => ({ type: "button", data: { id: "a", pressed }, from });
    await game.sees(event(true), event(false));
    assert.equal(screens.length, 1, "the renderer is the only screen");
  });

  await t.test("lets go of a key whose player is removed, or goes away", async (t) => {
    const session = await create(t, { controls: [{ a: "KeyA" }, { a: "KeyB" }] });
    const tv = await session.openTv();
    const [fox, jay] = [await session.join("Fox"), await session.join("Jay")];
    await shows(tv, "#lobby h2", "2 of 16 players");
    await hold(fox, "a");
    await game.sees("keydown KeyA");
    await hold(jay, "a");
    await game.sees("keydown KeyB");

    const { players } = await session.call("GET");
    await session.call("DELETE", `/players/${players.find(({ name }) => name === "Fox").playerId}`);
    await game.sees("keyup KeyA");
    // A crash, as a page that is closed would release the button itself.
    (await jay.context().newCDPSession(jay)).send("Page.crash").catch(() => {});
    await game.sees("keyup KeyB");

    await (await session.join("Owl")).tap("[data-button=a]");
    await game.sees("keydown KeyA", "keyup KeyA");
  });

  await t.test("makes each phone a standard gamepad", async (t) => {
    const session = await create(t, { controls: "gamepad" });
    await playing(await session.openTv());
    const [fox, jay] = [await session.join("Fox"), await session.join("Jay")];
    await hold(fox, "y");
    await game.sees("pad 0 buttons [3] axes [0,0,0,0]");
    await jay.keyboard.down("ArrowLeft");
    await game.sees("pad 1 buttons [] axes [-1,0,0,0]");
    await jay.keyboard.up("ArrowLeft");
    await game.sees("pad 1 buttons [] axes [0,0,0,0]");
    const { players } = await session.call("GET");
    await session.call("DELETE", `/players/${players.find(({ name }) => name === "Fox").playerId}`);
    await game.sees("pad 0 buttons [] axes [0,0,0,0]");
  });

  await t.test("frees its renderer when it is deleted, and the TV says so", async (t) => {
    const session = await create(t);
    const tv = await session.openTv();
    await playing(tv);
    const leftovers = trackRenderers(broker);
    assert.notDeepEqual(leftovers().processes, []);
    await assert.rejects(create(t), { code: "renderers_full" });

    await session.call("DELETE");
    await shows(tv, "#notice p", /The host closed it/);
    assert.equal(await tv.locator("video, #lobby").count(), 0);
    await until("Chromium to go", () => Object.values(leftovers()).flat().length === 0);
    await create(t);
  });
});

test("the TV names each trouble, and plays on by itself once it is mended", async (t) => {
  const { broker, game, key, create } = await startCloud(t);
  game.isBroken = true;
  const session = await create(t, { controls: { a: "Space" } });
  const tv = await session.openTv();
  const phone = await session.join("Fox");
  async function playsOn() {
    await playing(tv);
    await shows(phone, "#connection", /^Connected/);
    await phone.tap("[data-button=a]");
    await game.sees("keydown Space", "keyup Space");
    await showsHue(tv, "blue");
  }
  async function restartWith(...args) {
    await broker.kill();
    broker.args = [...FRUGAL, ...args];
    await broker.start();
  }

  await shows(tv, "#notice p", /The page did not load: its server answered 500/);
  game.isBroken = false;
  await playsOn();

  const { signalingUrl } = await session.call("POST", "/stream");
  const [streamPath] = /\/stream\/session\/[^/]+/.exec(signalingUrl);
  const video = await tv.locator("video").elementHandle();
  await broker.call("DELETE", streamPath, key);
  await video.waitForElementState("hidden");
  await playsOn();

  await restartWith("--chromium", "/no/such/chromium");
  await shows(tv, "#notice p", /Chromium is not at .* install it/);

  // The TV is kept from asking until another session has the only renderer.
  await tv.route("**/stream", (route) => route.abort());
  await restartWith("--renderers=1");
  const rival = await create(t);
  await tv.unroute("**/stream");
  await shows(tv, "#notice p", /raise --renderers/);
  await rival.call("DELETE");
  await playsOn();
});

test("the party game plays in the cloud unchanged, and talks back to its phones", async (t) => {
  const { broker, create } = await startCloud(t, "demo");
  const session = await create(t, {
    gameUrl: `${broker.url}/examples/party/tv.html`,
    controllerUrl: `${broker.url}/examples/party/controller.html`,
    firstPlayerHosts: true,
    renderOptions: { resolution: "640x360", targetFps: 10 },
  });
  const tv = await session.openTv();
  await playing(tv);
  const [fox, jay] = [await session.join("Red Fox"), await session.join("Blue Jay")];
  await shows(jay, "#advice", /until .Red Fox. starts/);

  // The game keeps the lobby open through input, which would otherwise close it.
  await fox.tap("#bots");
  await shows(fox, "#bots", "Bots: off");
  assert.equal(await tv.isVisible("#lobby:not(.badge)"), true);
  await fox.tap("#start");
  await shows(jay, "#advice", /Stay on the ice/);
  await tv.locator("#lobby.badge").waitFor();

  // The game sends a message for a splash, and the phone buzzes.
  await jay.evaluate(() => (navigator.vibrate = (pattern) => (window.buzz = pattern)));
  const thumb = await Fingers.on(jay);
  await thumb.press(1, ".cb-stick");
  await thumb.slide(1, 0, 80);
  await until("the splash", () => jay.evaluate(() => window.buzz?.length === 3));
  await shows(fox, "#score", /^1st/);
});
