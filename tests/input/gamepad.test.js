import assert from "node:assert/strict";
import { test } from "node:test";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { gameOn, joinByPhone, received, shows, startRecorder } from "../support/pages/cast.js";
import { presses, turn } from "../support/pages/controller.js";
import { Fingers } from "../support/pages/touch.js";

test("the built-in gamepad, on plain HTTP", async (t) => {
  const host = process.env.ISOLATED_LAN_ADDRESS;
  assert.ok(host, "run this test through scripts/isolated");
  const { createSession } = await startRecorder(t, { host });
  const { receiverUrl, joinUrl } = await createSession();
  const browser = await startBrowser(t);
  const tv = await openDevice(browser, TV, receiverUrl);
  const game = await gameOn(tv);
  const phone = await joinByPhone(browser, joinUrl);
  const fingers = await Fingers.on(phone);

  /** All presses so far. Select marks their end, since input arrives in order. */
  async function takePresses() {
    await phone.tap("[data-button=select]");
    const inputs = await received(game, { id: "select", pressed: false });
    await game.evaluate(() => (window.inputs = []));
    return presses(inputs).slice(0, -2);
  }

  await t.test("says that a gamepad needs HTTPS, only in a browser where it does", async () => {
    assert.equal(await phone.evaluate(() => isSecureContext), false);
    for (const getGamepads of ["() => []", "undefined"]) {
      await phone.addInitScript(`navigator.getGamepads = ${getGamepads}`);
      await phone.reload();
      await phone.locator("[data-button=a]").waitFor();
      assert.equal(await phone.isVisible(".cb-https"), getGamepads === "undefined");
    }
  });

  for (const [width, height] of [
    [844, 390],
    [360, 640],
  ]) {
    await t.test(`takes two thumbs at once at ${width}x${height}`, async () => {
      await turn(phone, width, height);
      await fingers.press(1, ".cb-stick");
      await fingers.slide(1, 100, 0);
      await received(game, { inputType: "stick", x: 1, y: 0 });
      await fingers.press(2, "[data-button=a]");
      await received(game, { id: "a", pressed: true });
      await fingers.slide(1, -100, -100);
      await received(game, { inputType: "stick", x: 0, y: -1 });
      await fingers.lift(1);
      const inputs = await received(game, { inputType: "stick", x: 0, y: 0 });
      assert.deepEqual(presses(inputs), ["a down"]);
      await fingers.lift(2);
      assert.deepEqual(await takePresses(), ["a down", "a up"]);
    });
  }

  await t.test("a double tap is two presses, and neither it nor a pinch zooms", async () => {
    await fingers.gesture("[data-button=b]", { tapCount: 2 });
    await fingers.press(1, "h1");
    await fingers.press(2, ".cb-stick");
    for (let step = 0; step < 5; step++) await fingers.slide(2, 0, 30);
    for (const finger of [1, 2]) await fingers.lift(finger);
    assert.deepEqual(await takePresses(), ["b down", "b up", "b down", "b up"]);
    assert.equal(await phone.evaluate(() => visualViewport.scale), 1);
  });

  await t.test("a long press is one press, with no selection or menu", async () => {
    await phone.evaluate(() => {
      addEventListener("contextmenu", (event) => (window.menuOpened = !event.defaultPrevented));
    });
    await fingers.gesture("[data-button=start]", { duration: 1200 });
    assert.deepEqual(await takePresses(), ["start down", "start up"]);
    assert.equal(await phone.evaluate(() => String(getSelection())), "");
    // Only a real phone asks for a menu on a long press. A right click asks in the same way.
    await phone.click(".cb-stick", { button: "right" });
    assert.equal(await phone.evaluate(() => window.menuOpened), false);
  });

  const interruptions = {
    "a blur": () => phone.evaluate(() => dispatchEvent(new Event("blur"))),
    "a cancelled touch": () => fingers.cancel(),
  };
  for (const [name, interrupt] of Object.entries(interruptions)) {
    await t.test(`${name} releases what is held`, async () => {
      await fingers.press(1, ".cb-stick");
      await fingers.slide(1, 0, 80);
      await fingers.press(2, "[data-button=x]");
      await received(game, { inputType: "stick", y: 1 });
      await interrupt();
      await received(game, { inputType: "stick", x: 0, y: 0 });
      await received(game, { id: "x", pressed: false });
      if (name === "a blur") await fingers.cancel();
      assert.deepEqual(await takePresses(), ["x down", "x up"]);
    });
  }

  await t.test("works from a keyboard, and a repeating key is one press", async () => {
    for (const key of ["ArrowLeft", "KeyW", "Space", "Space"]) await phone.keyboard.down(key);
    await received(game, { inputType: "stick", x: -0.707, y: -0.707 });
    for (const key of ["ArrowLeft", "KeyW", "Space"]) await phone.keyboard.up(key);
    await received(game, { inputType: "stick", x: 0, y: 0 });
    assert.deepEqual(await takePresses(), ["a down", "a up"]);
  });

  await t.test("tilt says that it needs HTTPS, and is dragged instead", async () => {
    await game.evaluate(() => window.cast.setLayout({ controls: [{ type: "tilt", id: "lean" }] }));
    await shows(phone, ".cb-note p", /Tilt needs HTTPS/);
    await fingers.press(1, ".cb-stick");
    await fingers.slide(1, 120, 0);
    await received(game, { inputType: "stick:lean", x: 1, y: 0 });
  });
});
