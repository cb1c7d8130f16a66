import assert from "node:assert/strict";
import { test } from "node:test";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { gameOn, joinByPhone, received, shows, startRecorder } from "../support/pages/cast.js";
import { presses, tapButton, turn } from "../support/pages/controller.js";
import { Fingers } from "../support/pages/touch.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

const STICK = { type: "stick" };
const JUMP = { type: "button", id: "jump", label: "Jump" };
const DOORS = { type: "choice", id: "door", label: "Which door?", options: ["<b>Red</b>", "Blue"] };
const WORD = { type: "text", id: "word", label: "Your word", maxLength: 8 };

/** Runs in the page. What a headless browser has no hardware for. */
function addHardware() {
  const hardware = (window.hardware = { buzzes: [], rumbles: [], locks: 0, gamepads: [] });
  navigator.vibrate = (pattern) => hardware.buzzes.push(pattern);
  navigator.wakeLock.request = async () => {
    hardware.locks++;
    return { released: false, release: () => hardware.locks-- };
  };
  navigator.getGamepads = () => [null, ...hardware.gamepads];
  hardware.setGamepad = ({ down = [], axes = [0, 0, 0, 0] }) => {
    const buttons = Array.from({ length: 17 }, (_, index) => ({ pressed: down.includes(index) }));
    const playEffect = async (_, { duration }) => hardware.rumbles.push(duration);
    hardware.gamepads = [{ connected: true, buttons, axes, vibrationActuator: { playEffect } }];
    dispatchEvent(new Event("gamepadconnected"));
  };
}

test("layouts", async (t) => {
  const { broker, createSession } = await startRecorder(t);
  const { receiverUrl, joinUrl, joinCode } = await createSession();
  const browser = await startBrowser(t);
  const game = await gameOn(await openDevice(browser, TV, receiverUrl));
  const phone = await joinByPhone(browser, joinUrl);
  await phone.addInitScript(addHardware);
  await phone.reload();
  await phone.locator("[data-button=a]").waitFor();
  const fingers = await Fingers.on(phone);
  const failures = [];
  phone.on("pageerror", (error) => failures.push(error));
  t.afterEach(() => assert.deepEqual(failures.splice(0), []));

  let shown = 0;
  /** Shows the controls under a label that tells when they are there, and forgets earlier input. */
  async function show(...controls) {
    const text = `Layout ${++shown}`;
    await game.evaluate(
      (controls) => {
        window.inputs = [];
        window.cast.setLayout({ controls });
      },
      [{ type: "label", text }, ...controls],
    );
    await shows(phone, ".cb-label", text);
  }
  const setGamepad = (state) => phone.evaluate((state) => window.hardware.setGamepad(state), state);

  await t.test("two sticks take a thumb each", async () => {
    await show({ type: "stick", id: "move" }, { type: "stick", id: "aim", label: "Aim" });
    await fingers.press(1, "[aria-label=Stick]");
    await fingers.press(2, "[aria-label=Aim]");
    await fingers.slide(1, -80, 0);
    await fingers.slide(2, 0, 80);
    await received(game, { inputType: "stick:move", x: -1, y: 0 });
    await received(game, { inputType: "stick:aim", x: 0, y: 1 });
    await fingers.cancel();
  });

  await t.test("a thumb rolls round the d-pad, and a mouse presses it once", async () => {
    await show({ type: "dpad" }, JUMP);
    await fingers.press(1, "[data-button=up]");
    await fingers.slide(1, 50, 0);
    await received(game, { id: "right", pressed: true });
    await fingers.slide(1, 0, 50);
    await received(game, { id: "up", pressed: false });
    await fingers.lift(1);
    await phone.click("[data-button=left]");
    await tapButton(phone, "Jump");
    assert.deepEqual(presses(await received(game, { id: "jump", pressed: false })), [
      ...["up down", "right down", "up up", "right up"],
      ...["left down", "left up", "jump down", "jump up"],
    ]);
  });

  await t.test("a pick stays marked until the question is asked again", async () => {
    const ask = () => game.evaluate((it) => window.cast.setLayout({ controls: [it] }), DOORS);
    await ask();
    await tapButton(phone, "<b>Red</b>");
    await received(game, { inputType: "choice", id: "door", index: 0, value: "<b>Red</b>" });
    await shows(phone, "[aria-pressed=true]", "<b>Red</b>");
    await ask();
    await phone.locator("[aria-pressed=true]").waitFor({ state: "detached" });
    await phone.keyboard.press("Digit2");
    await received(game, { inputType: "choice", value: "Blue" });
  });

  await t.test("a double tap does not answer the next question", async (t) => {
    await show(DOORS);
    const box = await phone.getByRole("button", { name: "Blue" }).boundingBox();
    const tap = () => phone.touchscreen.tap(box.x + box.width / 2, box.y + box.height / 2);
    // However slow the machine, no time passes for the page between the two taps.
    await phone.evaluate((now = performance.now()) => void (performance.now = () => now));
    const letTimePass = () => phone.evaluate(() => delete performance.now);
    t.after(letTimePass);
    await tap();
    await received(game, { id: "door" });
    await show({ ...DOORS, id: "next" });
    await tap();
    await letTimePass();
    await tapButton(phone, "<b>Red</b>");
    const inputs = await received(game, { id: "next", index: 0 });
    assert.equal(inputs.length, 1);
  });

  await t.test("Enter works the button that it is hinted for, and repeats no choice", async () => {
    await show(DOORS, { type: "button", id: "start", label: "Start", small: true });
    assert.match(await phone.textContent(".cb-keys"), /Start Enter/);
    await phone.getByRole("button", { name: "Blue" }).click();
    await phone.keyboard.press("Enter");
    await phone.getByRole("button", { name: "Blue" }).focus();
    await phone.keyboard.press("Enter");
    await phone.keyboard.press("Digit1");
    const inputs = await received(game, { id: "door", index: 0 });
    assert.deepEqual(
      inputs.map(({ id }) => id),
      ["door", ...Array(4).fill("start"), "door"],
    );
  });

  await t.test("text is sent whole, outlives a switch, and presses no button", async () => {
    await show(WORD);
    await tapButton(phone, "Send");
    await phone.keyboard.type(" a k");
    await show(WORD, STICK, JUMP);
    await phone.keyboard.type("iwi and more\n");
    assert.deepEqual(await received(game, { inputType: "text" }), [
      { inputType: "text", id: "word", value: "a kiwi" },
    ]);
    await shows(phone, ".cb-receipt", "Sent: a kiwi");
  });

  await t.test("the swipe pad tells strokes from taps", async () => {
    await show({ type: "swipe", id: "deck" });
    await fingers.press(1, ".cb-swipe");
    await fingers.slide(1, -80, 60);
    await fingers.lift(1);
    await phone.tap(".cb-swipe");
    const [stroke, ...rest] = await received(game, { direction: "tap", speed: 0 });
    const { speed, ...way } = stroke;
    assert.deepEqual(way, { inputType: "swipe", id: "deck", direction: "left", x: -0.8, y: 0.6 });
    assert.ok(speed > 0);
    assert.equal(rest.length, 1);
  });

  await t.test("tilt asks where it must, then follows the lean", async () => {
    await phone.evaluate(() => {
      const answers = [() => Promise.reject(new Error("needs a tap")), async () => "granted"];
      DeviceOrientationEvent.requestPermission = () => answers.shift()();
    });
    await show({ type: "tilt" });
    await tapButton(phone, "Allow tilt");
    const lean = (beta, gamma) =>
      fingers.cdp.send("DeviceOrientation.setDeviceOrientationOverride", { alpha: 0, beta, gamma });
    await lean(0, 0);
    await shows(phone, ".cb-note p", "Tilt your phone.");
    await lean(0, 12.5);
    await received(game, { inputType: "stick", x: 0.5, y: 0 });
    await lean(-40, 0);
    await received(game, { inputType: "stick", x: 0, y: -1 });
    await show(JUMP);
    await received(game, { inputType: "stick", x: 0, y: 0 });
    await phone.evaluate(() => delete DeviceOrientationEvent.requestPermission);
  });

  await t.test("new words keep what is held, and new controls release it", async () => {
    await show(STICK, JUMP, { type: "button", id: "duck" });
    await fingers.press(1, ".cb-stick");
    await fingers.slide(1, 80, 0);
    await fingers.press(2, "[data-button=jump]");
    await phone.keyboard.down("KeyL");
    await received(game, { id: "duck", pressed: true });
    await show(STICK, { ...JUMP, label: "Fly" }, { type: "button", id: "duck" });
    await shows(phone, "[data-button=jump].cb-pressed", "Fly");

    await show({ type: "button", id: "one" }, { type: "button", id: "two" });
    await received(game, { inputType: "stick", x: 0, y: 0 });
    await phone.keyboard.down("KeyL");
    await phone.keyboard.up("KeyL");
    await fingers.cancel();
    await tapButton(phone, "one");
    const inputs = await received(game, { id: "one", pressed: false });
    assert.deepEqual(presses(inputs), ["jump up", "duck up", "one down", "one up"]);
  });

  await t.test("a gamepad works the controls, and unplugging it lets go", async () => {
    await show(STICK, { type: "dpad" }, JUMP);
    await setGamepad({ down: [0, 12], axes: [0.5, 0, 0.05, 0] });
    await received(game, { inputType: "stick", x: 0.5, y: 0 });
    await phone.evaluate(() => (window.hardware.gamepads = []));
    await received(game, { inputType: "stick", x: 0, y: 0 });
    const inputs = await received(game, { id: "up", pressed: false });
    assert.deepEqual(presses(inputs), ["jump down", "up down", "jump up", "up up"]);

    await show(DOORS);
    for (const down of [[13], [], [13], [0], []]) await setGamepad({ down });
    await received(game, { inputType: "choice", value: "Blue" });
  });

  await t.test("the phone stays awake, ticks at a press and buzzes for the game", async () => {
    await show(JUMP);
    await setGamepad({});
    await phone.evaluate(() => (window.hardware.buzzes = []));
    await tapButton(phone, "Jump");
    await game.evaluate(() => window.cast.vibrate([100, 50, 200]));
    await phone.waitForFunction(() => window.hardware.rumbles.length);
    assert.deepEqual(
      await phone.evaluate(({ buzzes, rumbles, locks } = window.hardware) => [
        buzzes,
        rumbles,
        locks,
      ]),
      [[10, [100, 50, 200]], [300], 1],
    );
  });

  await t.test("a screen reader finds and works every control", async () => {
    const duck = { type: "button", id: "duck", label: "Duck" };
    await show(DOORS, WORD, STICK, { type: "dpad" }, { type: "swipe" }, duck);
    await shows(phone, "[aria-live]", /Which door\?, Your word, Stick, D-pad, Swipe, Duck$/);
    for (const name of ["Push left", "down", "Swipe up", "Duck"]) {
      await phone.getByRole("button", { name, exact: true }).evaluate((button) => {
        // A finger that has just left another control has no part in this click.
        document.querySelector("[aria-label=Swipe]").dispatchEvent(new PointerEvent("pointerup"));
        button.click();
      });
    }
    await received(game, { inputType: "stick", x: -1 });
    await received(game, { inputType: "swipe", direction: "up" });
    const inputs = await received(game, { inputType: "stick", x: 0 });
    assert.deepEqual(presses(inputs), ["down down", "down up", "duck down", "duck up"]);
  });

  await t.test("controls are big enough, and clear of a notch, held either way", async () => {
    await show(STICK, ...["a", "b", "x", "y"].map((id) => ({ type: "button", id })));
    for (const [width, height, insets] of [
      [844, 390, { top: 0, left: 47, right: 47, bottom: 21 }],
      [360, 640, { top: 47, left: 0, right: 0, bottom: 34 }],
    ]) {
      await turn(phone, width, height);
      await fingers.cdp.send("Emulation.setSafeAreaInsetsOverride", { insets });
      const fits = (box) =>
        Math.min(box.width, box.height) >= 44 &&
        Math.min(box.left - insets.left, width - insets.right - box.right) >= 0 &&
        Math.min(box.top - insets.top, height - insets.bottom - box.bottom) >= 0;
      await until(`the controls to fit ${width}x${height}`, async () => {
        const boxes = await phone
          .locator("#leave, .cb-base, [data-button]")
          .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
        return boxes.length === 6 && boxes.every(fits);
      });
    }
  });

  await t.test(
    "a game's own page mounts them, in a shadow root under a strict policy",
    async (t) => {
      await show(JUMP);
      const site = await startSite(t, {
        "/": `<!doctype html><meta name="viewport" content="width=device-width" />
        <meta http-equiv="Content-Security-Policy" content="style-src 'none'" />
        <script type="module">
          import { mountLayout } from "${broker.url}/sdk/layout.js";
          import { connectPlayer } from "${broker.url}/sdk/player.js";
          const pad = document.createElement("div");
          document.body.attachShadow({ mode: "open" }).append(pad);
          pad.style.height = "300px";
          pad.style.setProperty("--cb-button", "rgb(1, 2, 3)");
          const fallback = { controls: [{ type: "button", id: "wave" }] };
          window.unmount = mountLayout(pad, connectPlayer(), { fallback });
        </script>`,
      });
      broker.createKey("recorder", site);
      const seat = await broker.call("POST", "/cast/join", null, { code: joinCode });
      const fragment = new URLSearchParams({ socket: seat.socketUrl, token: seat.sessionToken });
      const own = await openDevice(browser, PHONE, `${site}/#${fragment}`);
      const jump = own.getByRole("button", { name: "Jump" });
      assert.equal(
        await jump.evaluate((it) => getComputedStyle(it).backgroundColor),
        "rgb(1, 2, 3)",
      );

      await game.evaluate(() => window.cast.setLayout(null));
      await phone.locator("[data-button=a]").waitFor();
      await (await Fingers.on(own)).press(1, "[data-button=wave]");
      await own.evaluate(() => window.unmount());
      const inputs = await received(game, { id: "wave", pressed: false });
      assert.deepEqual(presses(inputs), ["wave down", "wave up"]);
      assert.equal(await own.getByRole("button").count(), 0);
    },
  );

  await t.test("a session may declare the layout, and a bad one is named", async () => {
    const declaring = async (...controls) =>
      (await createSession({ sessionData: { layout: { controls } } })).joinUrl;
    await shows(await joinByPhone(browser, await declaring(JUMP)), "[data-button]", "Jump");

    const other = await joinByPhone(browser, await declaring({ type: "wheel" }));
    const warning = other.waitForEvent("console", (line) => line.type() === "warning");
    await other.reload();
    assert.match((await warning).text(), /controls\[0\]\.type must be one of/);
    await other.locator("[data-button=a]").waitFor();
  });
});
