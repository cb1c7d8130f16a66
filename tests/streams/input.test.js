import assert from "node:assert/strict";
import { test } from "node:test";
import { PHONE } from "../support/browsers/chromium.js";
import { Fingers } from "../support/pages/touch.js";
import { showsHue } from "../support/streams/media.js";
import { startStudio } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

test("a viewer's input", async (t) => {
  const studio = await startStudio(t);
  const { game, session } = await studio.create(t);
  // 320x180 in 640x480: twice the size, with a bar of 60 pixels above and below.
  const page = await studio.attach(t, session);
  const { keyboard, mouse } = page;
  const cdp = await page.context().newCDPSession(page);

  /** Waits until all that the viewer has sent has been seen. */
  async function flush(viewer = page) {
    const detail = { type: "mark", data: { id: Math.random() } };
    await viewer.evaluate((input) => window.stream.send(input), detail);
    await until("the mark", () =>
      game.events.some((event) => event.detail?.data?.id === detail.data.id),
    );
  }

  async function check(name, body) {
    await mouse.click(320, 240);
    await flush();
    game.forget();
    await t.test(name, body);
  }

  await check("keys are trusted, with their modifiers and repeats", async () => {
    await keyboard.press("Shift+KeyG");
    await game.sees({ type: "keydown", code: "KeyG", key: "G", shiftKey: true, isTrusted: true });
    await showsHue(page, "green");
    await keyboard.down("ArrowUp");
    await keyboard.down("ArrowUp");
    await keyboard.up("ArrowUp");
    await game.sees({ type: "keyup", code: "ArrowUp", shiftKey: false });
    const presses = game.all({ type: "keydown", code: "ArrowUp" });
    assert.deepEqual(
      presses.map(({ repeat }) => repeat),
      [false, true],
    );
  });

  await check("it goes by the data channel, not through the broker's socket", async () => {
    await page.evaluate(() => window.signals.splice(0));
    await keyboard.press("x");
    await game.sees({ type: "keyup", key: "x" });
    const signals = await page.evaluate(() => window.signals);
    assert.deepEqual(
      signals.filter(({ type }) => type === "input"),
      [],
    );
  });

  await check("clicks land on the right pixel of a letterboxed or scaled picture", async () => {
    await mouse.click(320, 30);
    await mouse.click(0, 60);
    await mouse.click(639, 419);
    await page.evaluate(() => (window.stage.style.transform = "scale(0.5)"));
    await mouse.click(160 + 100, 150 + 50);
    await page.evaluate(() => {
      window.stage.style.transform = "";
      window.stage.style.setProperty("--stream-fit", "cover");
    });
    await mouse.click(1, 1);
    await page.evaluate(() => window.stage.style.removeProperty("--stream-fit"));
    await flush();
    const places = game
      .all({ type: "click", isTrusted: true })
      .map((at) => [at.clientX, at.clientY]);
    assert.deepEqual(places, [
      [0, 0],
      [319, 179],
      [100, 50],
      [40, 0],
    ]);
  });

  await check(
    "a drag may leave the picture; other buttons, double clicks and the wheel work",
    async () => {
      await mouse.move(100, 100);
      await mouse.down();
      await mouse.move(100, 470);
      await mouse.up();
      await game.sees({ type: "mouseup", clientX: 50, clientY: 179 });
      await mouse.click(200, 200, { button: "right" });
      await game.sees({ type: "mousedown", button: 2, clientX: 100, clientY: 70 });
      await mouse.wheel(10, 120);
      await game.sees({ type: "wheel", deltaX: 10, deltaY: 120, clientX: 100, isTrusted: true });
      assert.equal(await page.evaluate(() => scrollY), 0);
      await until("a double click", async () => {
        await mouse.dblclick(400, 200);
        await flush();
        return game.all({ type: "dblclick", clientX: 200 }).length;
      });
    },
  );

  await check("AZERTY, AltGr and an IME give the right key, code and text", async (t) => {
    await game.evaluate(() => document.body.appendChild(document.createElement("input")).focus());
    t.after(() => game.evaluate(() => document.querySelector("input").remove()));
    for (const type of ["keyDown", "keyUp"]) {
      await cdp.send("Input.dispatchKeyEvent", { type, code: "KeyQ", key: "a", text: "a" });
    }
    await game.sees({ type: "keydown", code: "KeyQ", key: "a" });

    // DevTools cannot press AltGr, so these are made as Windows reports it: with a false Control.
    await page.evaluate(() => {
      const control = { code: "ControlLeft", key: "Control", ctrlKey: true };
      const altGraph = { code: "AltRight", key: "AltGraph", modifierAltGraph: true };
      const at = { code: "Digit0", key: "@", modifierAltGraph: true };
      const events = (type, keys) =>
        keys.map((key) => new KeyboardEvent(type, { ...key, bubbles: true }));
      const all = [
        ...events("keydown", [control, altGraph, at]),
        ...events("keyup", [at, control, altGraph]),
      ];
      for (const event of all) document.activeElement.dispatchEvent(event);
    });
    await game.sees({ type: "keydown", code: "Digit0", key: "@", ctrlKey: false });

    await cdp.send("Input.imeSetComposition", { text: "にほ", selectionStart: 2, selectionEnd: 2 });
    await cdp.send("Input.insertText", { text: "日本" });
    await keyboard.insertText("🎮");
    await game.sees({ type: "input", data: "🎮", isTrusted: true });
    assert.equal(await game.evaluate(() => document.querySelector("input").value), "a@日本🎮");
  });

  await check("a page that locks the pointer gets relative motion, until it lets go", async () => {
    await game.evaluate(() =>
      addEventListener("click", () => document.body.requestPointerLock(), { once: true }),
    );
    await mouse.click(320, 240);
    await until("the viewer's lock", () => page.evaluate(() => !!document.pointerLockElement));
    // Far enough to have left the picture, were it not locked.
    for (let turn = 0; turn < 3; turn++) {
      await page.evaluate((movementX) => {
        const motion = { movementX, movementY: -7, pointerType: "mouse", bubbles: true };
        document.pointerLockElement.dispatchEvent(new PointerEvent("pointermove", motion));
      }, 200 + turn);
      await game.sees({
        type: "pointermove",
        movementX: 200 + turn,
        movementY: -7,
        isTrusted: true,
      });
    }
    await game.evaluate(() => document.exitPointerLock());
    await until("the viewer's lock to end", () =>
      page.evaluate(() => !document.pointerLockElement),
    );
  });

  await check("a viewer that leaves the lock ends the page's too", async () => {
    await game.evaluate(() =>
      addEventListener("click", () => document.body.requestPointerLock(), { once: true }),
    );
    await mouse.click(320, 240);
    await until("the viewer's lock", () => page.evaluate(() => !!document.pointerLockElement));
    await page.evaluate(() => document.exitPointerLock());
    await until("the page's lock to end", () => game.evaluate(() => !document.pointerLockElement));
  });

  // No test can plug a gamepad in, so the viewer's is a stand-in.
  await check("a gamepad is plugged in, read and unplugged", async () => {
    const read = () =>
      game.evaluate(() => {
        const pad = navigator.getGamepads()[1];
        return pad && [pad.mapping, pad.buttons[0].pressed, pad.buttons[7].value, pad.axes[1]];
      });
    await page.evaluate(() => {
      const buttons = Array.from({ length: 17 }, (_, index) => ({
        value: { 0: 1, 7: 0.5 }[index] ?? 0,
      }));
      navigator.getGamepads = () => [
        null,
        { index: 1, connected: true, buttons, axes: [0, -0.75, 0, 0] },
      ];
      dispatchEvent(new Event("gamepadconnected"));
    });
    assert.deepEqual(await until("the gamepad", read), ["standard", true, 0.5, -0.75]);
    await page.evaluate(() => void (navigator.getGamepads = () => []));
    await until("the gamepad to go", async () => !(await read()));
  });

  await check("a key or a button that is held during a blur is released", async () => {
    await keyboard.down("KeyW");
    await mouse.down();
    await page.locator("button").evaluate((button) => button.focus({ preventScroll: true }));
    await game.sees({ type: "keyup", code: "KeyW" });
    await game.sees({ type: "mouseup" });
    await keyboard.up("KeyW");
    await mouse.up();
  });

  await check("Tab is the game's, but after Escape it leaves", async () => {
    const focused = () => page.evaluate(() => document.activeElement.tagName);
    await keyboard.press("Tab");
    await game.sees({ type: "keydown", key: "Tab" });
    assert.equal(await focused(), "TEXTAREA");
    await keyboard.press("Escape");
    await keyboard.press("Tab");
    assert.equal(await focused(), "BUTTON");
    await page.evaluate(() => scrollTo(0, 0));
  });

  await check("forwardInput and handleInputLocally decide who gets a key", async () => {
    await page.evaluate(() => {
      window.local = [];
      addEventListener("keydown", ({ key }) => window.local.push(key));
    });
    const settings = { 1: {}, 2: { handleInputLocally: true }, 3: { forwardInput: false } };
    for (const [key, setting] of Object.entries(settings)) {
      await page.evaluate((setting) => window.stream.configure(setting), setting);
      await keyboard.press(key);
    }
    await page.evaluate(() => window.stream.configure({ forwardInput: true }));
    await flush();
    assert.deepEqual(
      game.all({ type: "keydown" }).map(({ key }) => key),
      ["1", "2"],
    );
    assert.deepEqual(await page.evaluate(() => window.local), ["2", "3"]);
  });

  await check(
    "bad input earns a warning that names the cause, and the stream goes on",
    async () => {
      assert.deepEqual(await page.evaluate(() => window.warnings), []);
      await page.evaluate(() => window.stream.send({ type: "key", data: { action: "sideways" } }));
      assert.match(
        await until("a warning", () => page.evaluate(() => window.warnings[0])),
        /action/,
      );
      const tooLong = page.evaluate(() =>
        window.stream.send({ type: "note", data: "x".repeat(20000) }),
      );
      await assert.rejects(tooLong, /16000 bytes/);
      await flush();
    },
  );

  await check(
    "two thumbs, a double tap and a long press register, with no zoom or menu",
    async (t) => {
      const phone = await studio.attach(t, session, {}, PHONE);
      await phone.evaluate(() => {
        addEventListener(
          "contextmenu",
          (event) => setTimeout(() => (window.menu ||= !event.defaultPrevented)),
          true,
        );
      });
      const fingers = await Fingers.on(phone);
      await fingers.press(1, "video");
      await fingers.slide(1, -90, 0);
      await fingers.press(2, "video");
      await fingers.slide(2, 90, 0);
      const left = await game.sees({ type: "pointermove", pointerType: "touch", clientX: 80 });
      const right = await game.sees({ type: "pointermove", pointerType: "touch", clientX: 240 });
      assert.ok(left.isTrusted && left.pointerId !== right.pointerId);
      await fingers.lift(1);
      await flush(phone);
      assert.deepEqual(
        game.all({ type: "pointerup" }).map(({ pointerId }) => pointerId),
        [left.pointerId],
      );
      await fingers.cancel();
      await game.sees({ type: "pointercancel", pointerId: right.pointerId });

      game.forget();
      await fingers.gesture("video", { tapCount: 2 });
      await fingers.gesture("video", { duration: 1200 });
      await until(
        "three taps",
        () => game.all({ type: "pointerup", pointerType: "touch" }).length === 3,
      );
      const effects = () => [
        visualViewport.scale,
        String(getSelection()),
        !!window.menu,
        document.activeElement.tagName,
      ];
      assert.deepEqual(await phone.evaluate(effects), [1, "", false, "DIV"]);
      assert.equal(await game.evaluate(() => visualViewport.scale), 1);
    },
  );

  await check(
    "before there is a picture, keys go by the socket and clicks go nowhere",
    async (t) => {
      const early = await studio.openViewer(t);
      await early.evaluate(({ signalingUrl }) => {
        RTCPeerConnection.prototype.createAnswer = () => new Promise(() => {});
        window.show("attachStream", { signalingUrl });
      }, session);
      await until("the offer", () => early.evaluate(() => !!window.peers[0].remoteDescription));
      await early.mouse.click(320, 240);
      await early.keyboard.down("KeyD");
      await game.sees({ type: "keydown", code: "KeyD" });
      const sent = await early.evaluate(() =>
        window.signals.flatMap(({ input }) => input?.type ?? []),
      );
      assert.deepEqual(sent, ["key"]);

      await early.goto("about:blank");
      await game.sees({ type: "keyup", code: "KeyD" });
    },
  );
});
