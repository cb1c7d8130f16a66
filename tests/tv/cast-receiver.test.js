import assert from "node:assert/strict";
import { test } from "node:test";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { codeOn, shows, startRecorder } from "../support/pages/cast.js";
import {
  CAST_DEVICE,
  pairingCodeOn,
  serveCastFramework,
  watchAwakeClip,
} from "../support/tv/receiver.js";
import { until } from "../support/wait.js";

const NAMESPACE = "urn:x-cast:org.castbroker.receiver";

/** Sends LOAD_SESSION as a sender would, and gives the answer. */
async function load(tv, receiverUrl) {
  await until("the framework to start", () => tv.evaluate(() => window.device?.options));
  const message = [NAMESPACE, "sender-7", { type: "LOAD_SESSION", receiverUrl }];
  await tv.evaluate((message) => window.device.deliver(...message), message);
  const { data, ...to } = await until("an answer", () =>
    tv.evaluate(() => window.device.sent.pop()),
  );
  assert.deepEqual(to, { namespace: NAMESPACE, senderId: "sender-7" });
  return data;
}

test("the receiver page, cast to", async (t) => {
  const { broker, key, createSession } = await startRecorder(t);
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  const end = ({ sessionId }) => broker.call("DELETE", `/cast/session/${sessionId}`, key);

  async function openCastDevice() {
    const tv = await openDevice(browser, CAST_DEVICE);
    await serveCastFramework(tv);
    return tv;
  }

  await t.test("stays awake, and switches sessions on one channel", async () => {
    const tv = await openCastDevice();
    const clipPlays = await watchAwakeClip(tv);
    await tv.goto(`${broker.url}/cast`);
    await shows(tv, "#notice h1", "Ready to cast");
    let loads = 0;
    tv.on("request", (request) => (loads += request.url().startsWith(`${broker.url}/cast`)));

    const [first, second] = [await createSession(), await createSession()];
    for (const { receiverUrl, sessionId, joinCode } of [first, second, second]) {
      assert.deepEqual(await load(tv, receiverUrl), { type: "SESSION_LOADED", sessionId });
      await shows(tv, "#join-code", joinCode);
    }
    const screensOf = async ({ sessionId }) =>
      (await broker.call("GET", `/cast/session/${sessionId}`, key)).screens.length;
    await until(
      "the move",
      async () => !(await screensOf(first)) && (await screensOf(second)) === 1,
    );
    assert.equal(loads, 0);

    const { disableIdleTimeout, customNamespaces } = await tv.evaluate(() => window.device.options);
    assert.equal(disableIdleTimeout, true);
    assert.deepEqual(customNamespaces, { [NAMESPACE]: "JSON" });
    await clipPlays();
    await tv.reload();
    assert.equal(await codeOn(tv), second.joinCode);
  });

  await t.test("refuses a link that is not its broker's, or is dead, and plays on", async () => {
    const [{ receiverUrl, joinCode }, ended] = [await createSession(), await createSession()];
    await end(ended);
    const tv = await openCastDevice();
    await tv.goto(receiverUrl);
    const refusals = [
      [receiverUrl.replace("127.0.0.1", "localhost"), /receiverUrl must be/],
      [receiverUrl.replace("/cast?", "/join?"), /receiverUrl must be/],
      [receiverUrl.split("#")[0], /receiverUrl must be/],
      [42, /receiverUrl must be/],
      [receiverUrl.slice(0, -6), /does not work/],
      [ended.receiverUrl, /has ended/],
    ];
    for (const [link, cause] of refusals) {
      const { type, message } = await load(tv, link);
      assert.equal(type, "SESSION_REFUSED");
      assert.match(message, cause);
    }
    assert.equal(await codeOn(tv), joinCode);
  });

  await t.test(
    "gives the device back five minutes after a game, not when its sender leaves",
    async () => {
      const session = await createSession();
      const tv = await openCastDevice();
      await tv.clock.install();
      await tv.goto(`${broker.url}/cast`);
      await load(tv, session.receiverUrl);
      await codeOn(tv);
      await tv.evaluate(() => window.device.loseLastSender({ senderId: "sender-7" }));
      await tv.clock.fastForward("11:00");
      assert.equal(await tv.evaluate(() => window.device.stopped), false);
      await end(session);
      await shows(tv, "#notice h1", "The game has ended");
      await tv.clock.fastForward("05:00");
      await until("the app to stop", () => tv.evaluate(() => window.device.stopped));
    },
  );

  await t.test("works without Google's script: by its link, or by pairing", async () => {
    const { receiverUrl, joinCode } = await createSession();
    const tv = await openDevice(browser, CAST_DEVICE);
    const clipPlays = await watchAwakeClip(tv);
    await tv.addInitScript(() => (navigator.wakeLock.request = async () => {}));
    await tv.route("https://www.gstatic.com/**", (route) => route.abort());
    await tv.goto(receiverUrl);
    assert.equal(await codeOn(tv), joinCode);
    await tv.goto(`${broker.url}/cast`, { waitUntil: "commit" });
    await tv.waitForURL("**/tv");
    await pairingCodeOn(tv);
    await clipPlays();
  });

  await t.test("asks nothing of Google on other devices", async () => {
    const tv = await openDevice(browser, TV);
    const origins = new Set();
    await tv.route("https://**", (route) => route.abort());
    tv.on("request", (request) => origins.add(new URL(request.url()).origin));
    await tv.goto(`${broker.url}/cast`, { waitUntil: "commit" });
    await tv.waitForURL("**/tv");
    await pairingCodeOn(tv);
    assert.deepEqual([...origins], [broker.url]);
  });

  await t.test("takes the same messages over the Presentation API", async () => {
    const { receiverUrl, sessionId, joinCode } = await createSession();
    const tv = await openDevice(browser, TV);
    await tv.addInitScript(() => {
      window.connection = { state: "connected", send: (text) => (window.answer = text) };
      const receiver = { connectionList: Promise.resolve({ connections: [window.connection] }) };
      Object.defineProperty(navigator, "presentation", { value: { receiver } });
    });
    await tv.goto(`${broker.url}/cast`);
    await shows(tv, "#notice h1", "Ready to cast");
    for (const data of ["not JSON", JSON.stringify({ type: "LOAD_SESSION", receiverUrl })]) {
      await tv.evaluate((data) => window.connection.onmessage({ data }), data);
    }
    const answer = await until("an answer", () => tv.evaluate(() => window.answer));
    assert.deepEqual(JSON.parse(answer), { type: "SESSION_LOADED", sessionId });
    assert.equal(await codeOn(tv), joinCode);
  });
});
