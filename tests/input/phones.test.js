// What real phones do to a controller. Chromium stands in for them, by their documented habits.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { startBroker } from "../support/broker.js";
import { PHONE, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { joinByPhone, shows, submitJoin } from "../support/pages/cast.js";
import { tapButton } from "../support/pages/controller.js";
import { until } from "../support/wait.js";

/** Runs in the page. */
function pretendSafari() {
  Object.defineProperty(navigator, "vendor", { value: "Apple Computer, Inc." });
  const { play } = HTMLMediaElement.prototype;
  let tapped = false;
  addEventListener("touchend", () => (tapped = true), true);
  HTMLMediaElement.prototype.play = function () {
    return tapped ? play.call(this) : Promise.reject(new DOMException("", "NotAllowedError"));
  };
}

/** Runs in the page. A socket to a bare address never opens, and one to a name does. */
function hangOnAddresses() {
  window.hung = [];
  window.WebSocket = new Proxy(WebSocket, {
    construct(Real, [url]) {
      if (new URL(url).hostname.endsWith(".local")) return new Real(url);
      const socket = { readyState: 0, close: () => (socket.readyState = 3) };
      window.hung.push(socket);
      return socket;
    },
  });
}

test("a phone on plain HTTP", async (t) => {
  const address = process.env.ISOLATED_LAN_ADDRESS;
  assert.ok(address, "run this test through scripts/isolated");
  const game = fileURLToPath(new URL("../../examples/quiz", import.meta.url));
  const [broker, browser] = await Promise.all([
    startBroker(t, { command: ["dev", game], host: "0.0.0.0" }),
    startBrowser(t, [`--host-resolver-rules=MAP *.local ${address}`]),
  ]);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  const joinUrl = await broker.link("Phone");

  async function openSafari(...habits) {
    const phone = await openDevice(browser, PHONE);
    for (const habit of [pretendSafari, ...habits]) await phone.addInitScript(habit);
    await phone.goto(joinUrl);
    return phone;
  }
  const videoOn = (phone) =>
    phone.locator("video").evaluate(({ paused, muted, loop, srcObject, currentTime }) => ({
      isPlaying: !paused && currentTime > 0,
      isLive: srcObject instanceof MediaStream,
      muted,
      loop,
    }));
  const playing = (phone) => until("a video to play", async () => (await videoOn(phone)).isPlaying);

  await t.test("stays awake by a live video, until its player leaves", async () => {
    const phone = await joinByPhone(browser, joinUrl);
    assert.equal(await phone.evaluate(() => "wakeLock" in navigator), false);
    await playing(phone);
    assert.equal((await videoOn(phone)).isLive, true);
    await phone.tap("#leave");
    await tapButton(phone, "Yes, leave");
    await phone.locator("video").waitFor({ state: "detached" });
  });

  await t.test("stays awake in Safari by a clip with sound, from the first tap", async () => {
    const phone = await openSafari();
    await submitJoin(phone, {});
    assert.equal((await videoOn(phone)).isPlaying, false);
    await phone.tap("[data-button=a]");
    await playing(phone);
    const expected = { isPlaying: true, isLive: false, muted: false, loop: false };
    assert.deepEqual(await videoOn(phone), expected);
    const hasSound = (video) => video.webkitAudioDecodedByteCount > 0;
    assert.ok(await phone.locator("video").evaluate(hasSound));
  });

  await t.test("outlasts a swipe back after each touch, and leaves on two in a row", async () => {
    const phone = await joinByPhone(browser, joinUrl);
    await phone.evaluate(() => {
      window.swipes = 0;
      addEventListener("popstate", () => window.swipes++);
    });
    for (const count of [1, 2]) {
      for (const id of ["a", "b"]) await phone.tap(`[data-button=${id}]`);
      await phone.goBack();
      assert.equal(await phone.evaluate(() => window.swipes), count);
    }
    await shows(phone, "#connection", "Connected");
    await phone.goBack();
    assert.equal(phone.url(), "about:blank");
  });

  await t.test("is told of a socket that hangs, and keeps its seat at a .local link", async () => {
    const phone = await openSafari(hangOnAddresses);
    await phone.clock.install();
    await submitJoin(phone, { name: "Red Fox" });
    await phone.waitForFunction(() => window.hung.length);
    await until("a diagnosis", async () => {
      await phone.clock.runFor(2000);
      return phone.isVisible("#notice");
    });
    await shows(phone, "#notice p", /WebSocket to it hangs.*Private Relay/);
    assert.equal(await phone.evaluate(() => window.hung[0].readyState), 0, "it must open first");

    await phone.getByRole("button", { name: /^Try .*\.local$/ }).tap();
    await shows(phone, "h1#name", "Red Fox");
    assert.match(new URL(phone.url()).hostname, /\.local$/);
  });
});
