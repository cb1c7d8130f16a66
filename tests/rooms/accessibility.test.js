import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { gameOn, joinByPhone, shows, startRecorder, submitJoin } from "../support/pages/cast.js";
import { tapButton } from "../support/pages/controller.js";
import { startSite } from "../support/site.js";
import { SMALL_TV, playing, startWitness } from "../support/streams/cloud-game.js";
import { SMALL, STREAMING } from "../support/streams/studio.js";
import { claim, pairingCodeOn } from "../support/tv/receiver.js";

const button = (id, more) => ({ type: "button", id, ...more });
const LAYOUTS = {
  "sticks, tilt and a d-pad": [
    { type: "stick", label: "Move" },
    { type: "dpad" },
    { type: "tilt", id: "lean" },
  ],
  "a swipe pad and tiles": [
    { type: "swipe" },
    ...["Attack", "Defend", "Run away"].map((id) => button(id)),
  ],
  "a choice and a text field": [
    { type: "choice", id: "door", label: "Which door?", options: ["Red", "Blue"] },
    { type: "text", id: "word", placeholder: "Or name another" },
  ],
  "text that scrolls": [
    { type: "label", text: "A line\n".repeat(60) },
    button("ok", { small: true }),
  ],
};

test("axe finds nothing serious", async (t) => {
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  const { broker, key, createSession } = await startRecorder(t);

  /** Checks the page once `selector` shows, with `text` if given. */
  async function check(page, selector, text = /^/) {
    await shows(page, selector, text);
    await assertAccessible(page);
  }

  await t.test("though it would find a button with no name", async () => {
    const page = await openDevice(browser, PHONE);
    await page.setContent("<button></button>");
    await assert.rejects(assertAccessible(page), /button-name/);
  });

  await t.test("on /tv, /pair and /cast", async () => {
    const session = await createSession({ firstPlayerHosts: true });
    const tv = await openDevice(browser, TV, `${broker.url}/tv`);
    const code = await pairingCodeOn(tv);
    await assertAccessible(tv);

    const phone = await openDevice(browser, PHONE, `${broker.url}/pair?code=!`);
    await check(phone, "#problem", /letters and digits/);
    await phone.goto(`${broker.url}/pair?code=${code}`);
    await check(phone, "#shown-code", code);
    const host = await joinByPhone(browser, session.joinUrl);
    await host.goto(`${broker.url}/pair?code=${code}`);
    await check(host, "#choices button", /Show on the TV/);

    await claim(broker, session, tv);
    await check(tv, "#players li.away");
    await tv.evaluate(() => history.back());
    await check(tv, "#menu");

    await tv.goto(session.receiverUrl);
    await check(tv, "#join-code", session.joinCode);
    const path = `/cast/session/${session.sessionId}`;
    await broker.call("PATCH", path, key, { locked: true, codeHidden: true });
    await check(tv, "#lobby", /locked/i);
    await broker.call("DELETE", path, key);
    await check(tv, "#notice h1", /ended/);
  });

  await t.test("on /join and the controller", async () => {
    const options = { firstPlayerHosts: true, maxPlayers: 2, audience: true };
    const { sessionId, joinUrl, receiverUrl } = await createSession(options);
    const game = await gameOn(await openDevice(browser, SMALL_TV, receiverUrl));
    const host = await joinByPhone(browser, joinUrl);
    await check(host, "[data-button=a]");
    for (const [text, controls] of Object.entries(LAYOUTS)) {
      await game.waitForFunction(() => window.cast);
      const layout = { controls: [{ type: "label", text }, ...controls] };
      await game.evaluate((layout) => window.cast.setLayout(layout), layout);
      await check(host, ".cb-label", text);
    }

    await joinByPhone(browser, joinUrl, { name: "Blue Jay" });
    await broker.call("PATCH", `/cast/session/${sessionId}`, key, { password: "sesame" });
    const guest = await openDevice(browser, PHONE, joinUrl);
    await check(guest, "#submit:enabled");
    await submitJoin(guest, {});
    await check(guest, "#problem", /has a password/);
    await guest.keyboard.type("sesame\n");
    await check(guest, "#audience");

    await tapButton(host, "Room");
    await check(host, ".cb-panel", /1 in the audience/);
    await tapButton(host, "End the game for everyone");
    await check(host, ".cb-confirm");
    await tapButton(host, "Yes, end it");
    await check(host, "#notice h1", "The game has ended");
  });

  await t.test("in the demo", async (t) => {
    const demo = await startBroker(t, { command: ["demo"], args: STREAMING });
    const game = await gameOn(await openDevice(browser, SMALL_TV, await demo.link("TV")));
    const phone = await joinByPhone(browser, await demo.link("Phone"));
    await check(phone, "#start");
    await check(game, "#prompt", /\w/);
    await phone.tap("#bots");
    await phone.tap("#start");
    await check(phone, "#advice", /Stay on the ice/);
    await check(game, "#round", /Round/);
    await tapButton(phone, "Leave");
    await check(phone, "#leaving");
    await tapButton(phone, "Yes, leave");
    await check(phone, "#headline", "You left the game");
    await game.page().close();

    await phone.goto(`${demo.url}/demo/scene`);
    await check(phone, "#measures", /fps/);
  });

  await t.test("in the simulator", async (t) => {
    const site = await startSite(t, { "/": "<title>A game</title>" });
    const dev = await startBroker(t, { command: ["dev", `${site}/`] });
    const page = await openDevice(browser, TV, await dev.link("Simulator"));
    await check(page, '[aria-label="Phone 1"] .note', "host");
  });

  await t.test("on /watch, and on a TV that shows a stream", async (t) => {
    const { url } = await startWitness(t);
    const cloud = await startBroker(t, { args: STREAMING });
    const request = { gameId: "witness", gameUrl: url, render: "cloud", renderOptions: SMALL };
    const key = cloud.createKey("witness", url);
    const { receiverUrl, spectatorUrl } = await cloud.call("POST", "/cast/session", key, request);
    const page = await openDevice(browser, SMALL_TV, receiverUrl);
    await playing(page);
    await assertAccessible(page);
    await page.goto(spectatorUrl);
    await page.locator("#notice").waitFor({ state: "hidden" });
    await assertAccessible(page);
    await page.goto(`${cloud.url}/watch`);
    await check(page, "#notice:not(.busy)");
  });
});
