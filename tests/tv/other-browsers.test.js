import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { PHONE } from "../support/browsers/chromium.js";
import { startFirefox, startWebKit } from "../support/browsers/engines.js";
import { received, startRecorder } from "../support/pages/cast.js";
import { presses } from "../support/pages/controller.js";
import { SMALL_TV } from "../support/streams/cloud-game.js";
import { until } from "../support/wait.js";

const QUESTIONS = {
  controls: [
    { type: "choice", id: "door", options: ["Red", "Blue"] },
    { type: "text", id: "word" },
  ],
};

/** Runs in the page. The middle and the text of an element, if it shows and is enabled. */
function look(selector) {
  const element = document.querySelector(selector);
  if (!element || element.disabled) return null;
  element.scrollIntoView({ block: "nearest" });
  const { left, top, width, height } = element.getBoundingClientRect();
  const [x, y] = [left + width / 2, top + height / 2].map(Math.round);
  return width ? { x, y, text: element.textContent } : null;
}

async function find(page, selector, pattern = /^/) {
  let last;
  const probe = async () => {
    // A page that is being replaced cannot answer.
    last = await page.evaluate(look, selector).catch(({ message }) => ({ message }));
    return last?.text !== undefined && pattern.test(last.text) && last;
  };
  return until(`${selector} to show ${pattern}`, probe).catch((error) => {
    throw new Error(`${error.message}; last saw ${JSON.stringify(last)}`);
  });
}

async function click(page, selector) {
  const { x, y } = await find(page, selector);
  await page.click(x, y);
}

async function fill(page, selector, text) {
  await click(page, selector);
  await page.type(text);
}

for (const [engine, start] of Object.entries({ Firefox: startFirefox, WebKit: startWebKit })) {
  test(`${engine}, as the TV and as the phone, on plain HTTP`, async (t) => {
    const host = process.env.ISOLATED_LAN_ADDRESS;
    assert.ok(host, "run this test through scripts/isolated");
    const { broker, key, createSession } = await startRecorder(t, { host });
    const session = await createSession({ firstPlayerHosts: true });
    const read = () => broker.call("GET", `/cast/session/${session.sessionId}`, key);
    const tv = await start(t, SMALL_TV.viewport);
    const phone = await start(t, PHONE.viewport);
    const game = { evaluate: tv.evaluateInFrame };

    await t.test("joins by the code, and pairs the TV from the host's panel", async () => {
      await phone.goto(broker.url);
      await find(phone, "#submit");
      await fill(phone, "#code", session.joinCode.toLowerCase());
      await fill(phone, "#name", "fox\n");
      await find(phone, "#connection", /^Connected/);

      await tv.goto(`${broker.url}/tv`);
      const { text: pairingCode } = await find(tv, "#pairing-code", /\w/);
      await click(phone, ".cb-room");
      await fill(phone, "[aria-label='Code on the TV']", `${pairingCode.toLowerCase()}\n`);
      await find(tv, "#players li", /^fox/);
      await click(phone, ".cb-primary");
      await until("the game", () =>
        game.evaluate(() => window.cast?.status === "connected").catch(() => false),
      );
    });

    await t.test("works the stick and the buttons, and from a keyboard", async () => {
      const stick = await find(phone, ".cb-stick");
      await phone.press(stick.x, stick.y);
      await phone.slide(stick.x, stick.y - 120);
      await received(game, { inputType: "stick", x: 0, y: -1 });
      await phone.lift();
      await received(game, { inputType: "stick", x: 0, y: 0 });

      const button = await find(phone, "[data-button=a]");
      await phone.press(button.x, button.y);
      await received(game, { id: "a", pressed: true });
      await phone.lift();
      await click(phone, "[data-button=x]");
      await phone.type("l");
      const inputs = await received(game, { id: "b", pressed: false });
      assert.deepEqual(presses(inputs), ["a down", "a up", "x down", "x up", "b down", "b up"]);
    });

    await t.test("follows the game's layout, and keeps its seat through a new visit", async () => {
      await game.evaluate((layout) => window.cast.setLayout(layout), QUESTIONS);
      await click(phone, ".cb-option:last-child");
      await received(game, { inputType: "choice", value: "Blue" });
      await phone.goto(session.joinUrl);
      await fill(phone, ".cb-entry input", "kiwi\n");
      await received(game, { inputType: "text", value: "kiwi" });
      assert.equal((await read()).players.length, 1);
    });

    await t.test("starts a round of the demo", async (t) => {
      const demo = await startBroker(t, { command: ["demo"], host });
      await tv.goto(await demo.link("TV"));
      await phone.goto(await demo.link("Phone"));
      await click(phone, "#submit");
      await click(phone, "#start");
      await find(phone, "#advice", /Stay on the ice/);
    });
  });
}
