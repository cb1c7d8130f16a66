// The test is the app's native side. OGS's own web bridge runs beside the SDK, as the yardstick.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { startBrowser } from "../support/browsers/chromium.js";
import { shows } from "../support/pages/cast.js";
import { giveSession, press, senderHas, startCastingGame } from "../support/tv/sender.js";
import { until } from "../support/wait.js";

const DEN = { id: "den", name: "Den", type: "chromecast" };
const ATTIC = { id: "attic", name: "Attic", type: "airplay" };
const STORE = {
  isAvailable: true,
  devices: [DEN],
  session: { status: "disconnected", deviceId: null, deviceName: null },
  error: null,
};

const replace = (path, value) => ({ op: "replace", path, value });
const connect = ({ id, name }) => [
  replace("/session", { status: "connected", deviceId: id, deviceName: name }),
];

function reactNative() {
  window.posted = [];
  window.ReactNativeWebView = { postMessage: (text) => window.posted.push(text) };
}

function plainWebKit() {
  window.posted = [];
  window.webkit = {
    messageHandlers: { host: { postMessage: (text) => window.posted.push(text) } },
  };
}

function appAround(phone, target = "window") {
  const post = (message) =>
    phone.evaluate(
      ([target, data]) => window[target].dispatchEvent(new MessageEvent("message", { data })),
      [target, JSON.stringify({ storeKey: "cast", ...message })],
    );
  const next = () => until("a message", () => phone.evaluate(() => window.posted.shift()));
  return {
    next,
    init: (data) => post({ type: "STATE_INIT", data }),
    patch: (operations) => post({ type: "STATE_UPDATE", operations }),
    hearsReady: async () => assert.equal(await next(), '{"type":"BRIDGE_READY"}'),
    async hears(event) {
      assert.deepEqual(JSON.parse(await next()), { type: "EVENT", storeKey: "cast", event });
    },
  };
}

async function addOgsBridge(phone) {
  const contents = `import { createWebBridge } from "@open-game-system/app-bridge-web";
    window.ogs = createWebBridge();`;
  const stdin = { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const { outputFiles } = await build({ stdin, bundle: true, write: false });
  await phone.addScriptTag({ content: outputFiles[0].text });
}

test("inside an app, the sender", async (t) => {
  const { createSession, openPhone } = await startCastingGame(t);
  const browser = await startBrowser(t);
  const session = await createSession();
  const load = { type: "LOAD_SESSION", receiverUrl: session.receiverUrl };

  async function openApp(store, { shell = reactNative, target, messageHandler } = {}) {
    const prepare = (page) => page.addInitScript(shell);
    const phone = await openPhone(browser, { ...session, messageHandler }, prepare);
    const app = appAround(phone, target);
    await app.hearsReady();
    await app.init(store);
    await app.hears({ type: "SCAN_DEVICES" });
    return { phone, app };
  }

  await t.test("says what OGS's web bridge says, and sees the state that it sees", async () => {
    const phone = await openPhone(browser, null, (page) => page.addInitScript(reactNative));
    const app = appAround(phone);
    await addOgsBridge(phone);
    await giveSession(phone, session);
    assert.equal(await app.next(), await app.next());
    await app.init(STORE);
    await app.hears({ type: "SCAN_DEVICES" });

    const patches = [
      [{ op: "add", path: "/devices/-", value: ATTIC }],
      [{ op: "move", from: "/devices/1", path: "/devices/0" }, replace("/devices/1/name", "Hall")],
      [{ op: "copy", from: "/devices/0", path: "/devices/1" }, replace("/devices/1/id", "twin")],
      [{ op: "add", path: "/devices/0/a~1b~0", value: 1 }],
      [
        { op: "test", path: "/isAvailable", value: true },
        { op: "remove", path: "/devices/1" },
      ],
      [replace("", STORE)],
    ];
    for (const operations of patches) {
      await app.patch(operations);
      const { devices } = await phone.evaluate(() => window.ogs.getStore("cast").getSnapshot());
      await senderHas(phone, { devices, via: "app" });
    }

    await phone.evaluate(() => {
      window.ogs.getStore("cast").dispatch({ type: "START_CASTING", deviceId: "den" });
      window.casting = window.button.sender.cast({ deviceId: "den" });
    });
    assert.equal(await app.next(), await app.next());
    await app.patch(connect(DEN));
    assert.equal(await phone.evaluate(() => window.casting), true);

    await app.init(null);
    assert.equal(await phone.evaluate(() => window.ogs.getStore("cast")), undefined);
    await senderHas(phone, { status: "disconnected", via: "pairing", devices: [] });
  });

  await t.test("casts by the app's picker, sends state, and stops", async () => {
    const { phone, app } = await openApp(STORE);
    await press(phone, "Play on the TV");
    await app.hears({ type: "SHOW_CAST_PICKER" });
    await app.patch([replace("/session/status", "connecting")]);
    await phone.getByRole("button", { name: "Connecting…" }).waitFor();
    await app.patch(connect(DEN));
    await app.hears({ type: "SEND_STATE_UPDATE", payload: load });

    await phone.evaluate(() => window.button.sender.setState({ round: 2 }));
    await app.hears({ type: "SEND_STATE_UPDATE", payload: { round: 2 } });
    await press(phone, "On Den");
    await press(phone, "Stop casting");
    await app.hears({ type: "STOP_CASTING" });
  });

  await t.test("shows the app's error, and clears it for the next try", async () => {
    const { phone, app } = await openApp(STORE);
    await press(phone, "Play on the TV");
    await app.hears({ type: "SHOW_CAST_PICKER" });
    await app.patch([replace("/error", "The <TV> is asleep")]);
    await shows(phone, "dialog [role=alert]", "The <TV> is asleep");
    await press(phone, "Nearby TVs");
    await app.hears({ type: "RESET_ERROR" });
    await app.hears({ type: "SHOW_CAST_PICKER" });
  });

  await t.test(
    "ignores a frame's messages, and asks again after a patch that does not fit",
    async () => {
      const { phone, app } = await openApp(STORE, { target: "document" });
      await phone.evaluate(async () => {
        const { contentWindow } = document.body.appendChild(document.createElement("iframe"));
        const message = JSON.stringify({ type: "STATE_INIT", storeKey: "cast", data: null });
        contentWindow.eval(`parent.postMessage(${JSON.stringify(message)}, "*")`);
        await new Promise((heard) => addEventListener("message", heard));
      });
      await app.patch([replace("/isAvailable", false), replace("/devices/7/name", "Cellar")]);
      await app.hearsReady();
      await senderHas(phone, { isAvailable: true, devices: [DEN] });
    },
  );

  await t.test(
    "finds a plain WebKit handler, and gives its link to a store that takes one",
    async () => {
      const options = { shell: plainWebKit, messageHandler: "host" };
      const { phone, app } = await openApp({ ...STORE, viewUrl: null }, options);
      await app.hears({ type: "SET_VIEW_URL", url: session.receiverUrl });
      await app.patch(connect(ATTIC));
      await app.hears({ type: "SEND_STATE_UPDATE", payload: load });
      await senderHas(phone, { status: "connected", via: "app", deviceName: "Attic" });
    },
  );
});
