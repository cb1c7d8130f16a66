import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { prepareNginx } from "../support/network/nginx.js";
import {
  codeOn,
  gameOn,
  joinByPhone,
  shows,
  startRecorder,
  submitJoin,
} from "../support/pages/cast.js";
import { SMALL_TV, playing, startWitness } from "../support/streams/cloud-game.js";
import { claim, pairingCodeOn, scan, watchAwakeClip } from "../support/tv/receiver.js";
import { until } from "../support/wait.js";

const focused = (tv, label) => shows(tv, "button:focus", label);

async function press(tv, ...keys) {
  for (const key of keys) await tv.keyboard.press(key);
}

test("pairing", async (t) => {
  const { broker, key, createSession } = await startRecorder(t);
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  const openTv = () => openDevice(browser, TV, `${broker.url}/tv`);
  const screensAre = ({ sessionId }, ...ids) =>
    until(`the screens ${ids}`, async () => {
      const { screens } = await broker.call("GET", `/cast/session/${sessionId}`, key);
      return screens.map(({ screenId }) => screenId).join() === ids.join();
    });

  await t.test("makes the TV a screen, through reloads, and frees it at the end", async () => {
    const tv = await openTv();
    const code = await pairingCodeOn(tv);
    assert.equal(await scan(tv, "#pairing-qr"), `${broker.url}/pair?code=${code}`);
    await tv.reload();
    assert.equal(await pairingCodeOn(tv), code);

    const session = await createSession();
    const { screenId } = await claim(broker, session, tv);
    await screensAre(session, screenId);
    await tv.reload();
    assert.equal(await codeOn(tv), session.joinCode);
    const game = await gameOn(tv);
    await until("the game", () => game.evaluate(() => window.cast?.status === "connected"));
    await screensAre(session, screenId);
    assert.doesNotMatch(tv.url(), /token/);

    const farewell = tv.locator("#notice", { hasText: "The host closed it" }).waitFor();
    await broker.call("DELETE", `/cast/session/${session.sessionId}`, key);
    await farewell;
    await pairingCodeOn(tv, code);
    assert.equal(await tv.locator("#lobby, #game").count(), 0);
  });

  await t.test("works from a remote, and keeps full screen from game to game", async () => {
    const tv = await openTv();
    const first = await pairingCodeOn(tv);
    await focused(tv, "Full screen");
    await press(tv, "Enter");
    await focused(tv, "Leave full screen");
    await press(tv, "ArrowRight", "Enter");
    await pairingCodeOn(tv, first);

    const session = await createSession();
    await claim(broker, session, tv);
    const gameHasKeys = () =>
      until("the game's focus", () => tv.evaluate(() => document.activeElement.id === "game"));
    await gameHasKeys();
    await tv.evaluate(() => history.back());
    await focused(tv, "Back to the game");
    await press(tv, "Escape");
    await gameHasKeys();
    await tv.click("#open-menu");
    await focused(tv, "Back to the game");
    // Samsung's Back, which has no name.
    const remote = await tv.context().newCDPSession(tv);
    await remote.send("Input.dispatchKeyEvent", { type: "keyDown", windowsVirtualKeyCode: 10009 });
    await gameHasKeys();
    await tv.evaluate(() => history.back());
    await focused(tv, "Back to the game");
    await press(tv, "ArrowDown", "ArrowDown", "Enter");
    await screensAre(session);

    const next = await createSession();
    await claim(broker, next, tv);
    assert.equal(await codeOn(tv), next.joinCode);
    assert.equal(await tv.locator("html:fullscreen").count(), 1);
  });

  await t.test("keeps clear of the edges that a TV crops", async () => {
    const tv = await openTv();
    await pairingCodeOn(tv);
    for (const [width, height] of [
      [1920, 1080],
      [1024, 768],
      [844, 390],
      [360, 640],
    ]) {
      await tv.setViewportSize({ width, height });
      const cropped = await tv.locator("#pairing *").evaluateAll((all) =>
        all
          .filter((element) => {
            const { left, top, right, bottom } = element.getBoundingClientRect();
            const across = Math.min(left, innerWidth - right) / innerWidth;
            return Math.min(across, Math.min(top, innerHeight - bottom) / innerHeight) < 0.049;
          })
          .map((element) => element.outerHTML),
      );
      assert.deepEqual(cropped, [], `${width}x${height}`);
    }
  });

  await t.test("asks for a wake lock at each return, and plays a clip if refused", async () => {
    const tv = await openDevice(browser, TV);
    const clipPlays = await watchAwakeClip(tv);
    await tv.addInitScript(() => {
      window.locks = [];
      navigator.wakeLock.request = async (type) => {
        if (window.locks.push(type) > 1) throw new DOMException("No.", "NotAllowedError");
      };
    });
    await tv.goto(`${broker.url}/tv`);
    await pairingCodeOn(tv);
    assert.deepEqual(await tv.evaluate(() => [window.locks, !!window.clip]), [["screen"], false]);
    await tv.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
    await clipPlays();
  });

  await t.test("replaces a code that the broker no longer knows", async () => {
    const tv = await openTv();
    const stale = await pairingCodeOn(tv);
    await tv.evaluate((name) => {
      const kept = JSON.parse(sessionStorage[name]);
      sessionStorage[name] = JSON.stringify({ ...kept, pairingToken: "expired" });
    }, "castbroker:tv:pairing");
    await tv.reload();
    await pairingCodeOn(tv, stale);
    const session = await createSession();
    await claim(broker, session, tv);
    assert.equal(await codeOn(tv), session.joinCode);
  });

  await t.test("outlasts a broker's crash, waiting or playing", async () => {
    const [waiting, showing] = [await openTv(), await openTv()];
    const session = await createSession();
    const { screenId } = await claim(broker, session, showing);
    await screensAre(session, screenId);
    await pairingCodeOn(waiting);
    await broker.kill();
    await shows(waiting, "#notice p", /not answering/);
    await broker.start();
    await screensAre(session, screenId);
    await claim(broker, session, waiting);
    assert.equal(await codeOn(waiting), session.joinCode);
  });

  await t.test("lets the hosting phone claim the TV, and shows others the code", async () => {
    const tv = await openTv();
    const code = await pairingCodeOn(tv);
    const session = await createSession({ firstPlayerHosts: true });
    const host = await joinByPhone(browser, session.joinUrl, { name: "Fox" });
    const guest = await joinByPhone(browser, session.joinUrl, { name: "Jay" });

    await guest.goto(`${broker.url}/pair?code=${code}`);
    await shows(guest, "#lead", /cast button/);
    await shows(guest, "#shown-code", code);
    await guest.close();

    const showOnTv = () => host.getByRole("button", { name: "Show on the TV" }).tap();
    await host.goto(`${broker.url}/pair?code=WRONG9`);
    await shows(host, "#problem", /No TV shows that code/);
    await host.fill("#code", ` ${code.slice(0, 3)}-${code.slice(3)} `.toLowerCase());
    await press(host, "Enter");
    await showOnTv();
    assert.equal(await codeOn(tv), session.joinCode);
    await shows(host, "#name", "Fox");
    await shows(tv, "#lobby h2", "2 of 16 players");
  });

  await t.test("takes one scan to reach the demo, under a sub-path too", async (t) => {
    const nginx = await prepareNginx(t, { subPath: "/games" });
    const args = ["--public-url", nginx.url, "--renderers=0"];
    await nginx.start((await startBroker(t, { command: ["demo"], args })).url);
    const tv = await openDevice(browser, SMALL_TV, `${nginx.url}/tv`);
    const code = await pairingCodeOn(tv);
    const pairUrl = await scan(tv, "#pairing-qr");
    assert.equal(pairUrl, `http://${await tv.textContent("#pairing-address")}?code=${code}`);
    const phone = await openDevice(browser, PHONE, pairUrl);
    await phone.waitForURL(`${nginx.url}/join?code=${await codeOn(tv)}`);
    await submitJoin(phone, { name: "Fox" });
    await shows(tv, "#players b", "Fox");
  });

  await t.test("shows a cloud cast, whose lobby follows the room", async (t) => {
    const args = ["--allow-private-urls", "--warm-renderers=0", "--page-timeout=60s"];
    const cloud = await startBroker(t, { args });
    const game = await startWitness(t);
    const session = await cloud.call("POST", "/cast/session", cloud.createKey("far", game.url), {
      ...{ gameId: "far", gameUrl: game.url, render: "cloud" },
      renderOptions: { resolution: "320x180", targetFps: 5 },
    });
    const asHost = (method, path, body) =>
      cloud.call(method, `/cast/session/${session.sessionId}${path}`, session.sessionToken, body);
    const tv = await openDevice(browser, SMALL_TV, `${cloud.url}/tv`);
    await claim(cloud, session, tv);
    await playing(tv);
    await press(tv, "Escape");
    await game.sees("keydown Escape", "keyup Escape");

    await shows(tv, "#join-code", (await asHost("POST", "/code")).joinCode);
    const phone = await joinByPhone(browser, `${cloud.url}/join?code=${await codeOn(tv)}`, {
      name: "Fox",
    });
    const jay = await joinByPhone(browser, `${cloud.url}/join?code=${await codeOn(tv)}`, {
      name: "Jay",
    });
    for (const name of ["Fox", "Jay"]) await shows(tv, "#players li.joined b", name);
    await asHost("PATCH", "", { codeHidden: true });
    await shows(tv, "#lobby h1", "The code is hidden");
    await phone.close();
    await jay.close();
    await shows(tv, "#paused", "Waiting for Fox and Jay…");

    await asHost("DELETE", "");
    await pairingCodeOn(tv);
    assert.equal(await tv.locator("video, #lobby").count(), 0);
  });
});
