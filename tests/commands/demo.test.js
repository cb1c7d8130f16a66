import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { codeOn, gameOn, joinByPhone, shows } from "../support/pages/cast.js";
import { tapButton } from "../support/pages/controller.js";
import { seePenguins } from "../support/pages/party-game.js";
import { Fingers } from "../support/pages/touch.js";

/** In parts of the TV's height. A penguin is about 0.09 wide. */
const MOVED = 0.06;
const STILL = 0.015;
const [UP, DOWN] = [-1, 1];

/**
 * Holds the stick on `mover` until its penguin has gone that way, with `bystander`'s where it was.
 * A penguin that falls in unseen comes back to where it began, so a slow machine gets another look.
 */
async function steer(tv, mover, direction, bystander) {
  const [start, post] = await seePenguins(tv, [mover, bystander]);
  const thumb = await Fingers.on(mover);
  await thumb.press(1, ".cb-stick");
  await thumb.slide(1, 0, direction * 14);
  await seePenguins(tv, [mover, bystander], ([moved, other]) => {
    const stayed = Math.hypot(other.x - post.x, other.y - post.y) < STILL;
    return stayed && (moved.y - start.y) * direction > MOVED;
  });
  return thumb;
}

test("two phones play the demo by touch, and play on after the broker is killed", async (t) => {
  const broker = await startBroker(t, { command: ["demo"] });
  const browser = await startBrowser(t);
  const tv = await openDevice(browser, TV, await broker.link("TV"));
  const code = await codeOn(tv);
  const fox = await joinByPhone(browser, broker.url, { code, name: "Red Fox" });
  // With no direct path, this phone's input can only come through the broker.
  const jay = await joinByPhone(browser, broker.url, { code, name: "Blue Jay", relayOnly: true });

  await shows(jay, "#advice", /until .Red Fox. starts/);
  assert.equal(await jay.isVisible("#start"), false);
  await (await steer(tv, fox, UP, jay)).lift(1);

  // Without bots, nothing but a thumb moves a penguin.
  await fox.tap("#bots");
  await shows(fox, "#bots", "Bots: off");
  await fox.tap("#start");
  await shows(jay, "#advice", /Stay on the ice/);
  await tv.locator("#lobby.badge").waitFor();

  const loads = [];
  const noteLoad = (request) => request.isNavigationRequest() && loads.push(request.url());
  for (const page of [tv, fox, jay]) page.on("request", noteLoad);
  await broker.kill();
  await shows(tv, "#toast", /Reconnecting/);
  for (const phone of [fox, jay]) await shows(phone, "#connection", /Reconnecting/);
  await broker.start();
  for (const phone of [fox, jay]) await shows(phone, "#connection", "Connected");
  await tv.locator("#toast").waitFor({ state: "hidden" });

  await shows(jay, "#advice", /Stay on the ice/);
  const thumb = await steer(tv, jay, DOWN, fox);
  await shows(fox, "#score", /^1st/);
  await thumb.lift(1);

  const owl = await joinByPhone(browser, broker.url, { code, name: "Late Owl" });
  await shows(owl, "#score", "0 pts");
  assert.deepEqual(loads, []);
});

test("the demo's links work from the home network", async (t) => {
  const lan = process.env.ISOLATED_LAN_ADDRESS;
  assert.ok(lan, "run this test through scripts/isolated");
  const broker = await startBroker(t, { command: ["demo"], host: "0.0.0.0" });
  const [tvLink, phoneLink] = [await broker.link("TV"), await broker.link("Phone")];
  for (const link of [tvLink, phoneLink]) assert.equal(new URL(link).host, `${lan}:${broker.port}`);

  const browser = await startBrowser(t);
  const tv = await openDevice(browser, TV, tvLink);
  await shows(tv, ".lobby-address", `${lan}:${broker.port}`);
  const phone = await joinByPhone(browser, phoneLink);
  assert.equal(await phone.evaluate(() => isSecureContext), false);
  await seePenguins(tv, [phone]);

  await t.test("and a round waits for a phone that drops out", async () => {
    const jay = await joinByPhone(browser, phoneLink, { name: "Blue Jay" });
    const game = await gameOn(tv);
    await phone.tap("#bots");
    await phone.tap("#start");
    await shows(phone, "#headline", "Round 1 of 5");
    await jay.goto("about:blank");
    await shows(game, "#banner p", /^Waiting for .Blue Jay.'s phone$/);
    await shows(phone, "#start", "Play on");
    await jay.goto(phoneLink);
    await shows(phone, "#headline", "Round 1 of 5");
    await jay.getByRole("button", { name: "DASH" }).waitFor();

    await tapButton(phone, "Room");
    await tapButton(phone, "Remove Blue Jay");
    await tapButton(phone, "Yes, remove");
    await shows(jay, "#headline", "You were removed");
  });
});
