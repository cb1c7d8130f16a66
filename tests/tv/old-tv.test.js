import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import {
  filesOf,
  hasNewSyntax,
  newApisIn,
  newStylesIn,
  newerApis,
} from "../support/browsers/chromium-63.js";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { gameOn, joinByPhone, received, startRecorder } from "../support/pages/cast.js";
import { scratchFolder } from "../support/system.js";
import { claim, pairingCodeOn, watchAwakeClip } from "../support/tv/receiver.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PAGES = ["cast", "tv", "watch"]
  .map((name) => `receiver/${name}.html`)
  .concat("examples/party/tv.html");

/** What is used only where it is found, or does no harm where it is ignored. */
const OPTIONAL = {
  "receiver/common/theme.css": [
    "css.properties.text-wrap",
    "css.properties.text-wrap.balance",
    "css.selectors.focus-visible",
  ],
  "receiver/common/wake-lock.js": ["api.Navigator.wakeLock", "api.WakeLock.request"],
  "sdk/stream/peer.js": ["api.RTCPeerConnection.connectionState"],
  // Without addTransceiver, the spectators' page says that it cannot play, and reaches none of these.
  "receiver/watch/whep.js": [
    ...["api.RTCPeerConnection.addTransceiver", "api.RTCPeerConnection.getConfiguration"],
    ...["api.AbortController", "api.AbortController.abort", "api.AbortController.signal"],
    "api.RTCDtlsTransport.state",
  ],
};

test("what a TV loads keeps to Chromium 63", async (t) => {
  const { scripts, styles } = filesOf(PAGES.map((page) => join(ROOT, page)));
  const folder = scratchFolder(t);
  function plant(name, text) {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  }

  /** Asserts that just `planted` is found in `plantedFile`, and only what is optional elsewhere. */
  function expectUses(uses, plantedFile, planted, kind) {
    const inPlanted = uses.filter(([file]) => file === plantedFile).map(([, feature]) => feature);
    assert.deepEqual(inPlanted.sort(), planted.sort());
    const real = uses.filter(([file]) => file !== plantedFile);
    const optional = Object.entries(OPTIONAL).filter(([file]) => file.endsWith(kind));
    assert.deepEqual(
      real.map(([file, feature]) => `${relative(ROOT, file)} ${feature}`).sort(),
      optional.flatMap(([file, features]) => features.map((each) => `${file} ${each}`)).sort(),
    );
  }

  await t.test("in syntax", () => {
    assert.ok(scripts.includes(join(ROOT, "sdk/stream/viewer.js")), "lazy imports are followed");
    assert.deepEqual(scripts.filter(hasNewSyntax), []);
    const newer = [
      "a?.b",
      "a ?? b",
      "try { a(); } catch {}",
      "class A { b = 1 }",
      "a(import.meta)",
      "a(/\\p{L}/u)",
    ];
    for (const source of newer) assert.ok(hasNewSyntax(plant("syntax.js", source)), source);
  });

  await t.test("in APIs", () => {
    const planted = plant(
      "apis.js",
      `document.body.replaceChildren(); new AbortController(); queueMicrotask(() => {});
       [[1]].flat(); "a".replaceAll("a", "b"); Object.fromEntries([]); URL.canParse("a");
       window.structuredClone(1); document.body.append("a".padEnd(2));`,
    );
    const expected = [
      ...["api.Element.replaceChildren", "api.AbortController", "api.queueMicrotask"],
      ...["api.URL.canParse_static", "api.structuredClone", "javascript.builtins.Array.flat"],
      ...["javascript.builtins.String.replaceAll", "javascript.builtins.Object.fromEntries"],
    ];
    expectUses(newApisIn([...scripts, planted]), planted, expected, ".js");
  });

  await t.test("in styles", () => {
    const planted = plant(
      "styles.css",
      `a:is(b) { display: flex; gap: 1px; inset: 0; width: min(1px, 1dvh); overflow: clip }
       @layer c;`,
    );
    const expected = [
      ...["css.selectors.is", "css.properties.gap", "css.properties.inset", "css.types.min"],
      ...["css.properties.overflow.clip", "css.at-rules.layer"],
      "css.types.length.viewport_percentage_units_dynamic",
    ];
    expectUses(newStylesIn([...styles, planted]), planted, expected, ".css");
  });
});

/** Runs in the page. */
function removeApis(apis) {
  for (const [owner, member] of apis) {
    if (!member) delete window[owner];
    else if (member.endsWith("_static")) delete window[owner]?.[member.replace("_static", "")];
    else delete (owner === "Window" ? window : window[owner]?.prototype)?.[member];
  }
}

test("a TV with no web API newer than Chromium 63's pairs, plays and stays awake", async (t) => {
  const { broker, createSession } = await startRecorder(t);
  const browser = await startBrowser(t);
  const tv = await openDevice(browser, TV);
  const errors = [];
  tv.on("pageerror", (error) => errors.push(error.stack));
  // Playwright looks at the page with this one. The check of the sources covers it.
  const removed = newerApis().filter(([, member]) => member !== "checkVisibility");
  await tv.addInitScript(removeApis, removed);
  const clipPlays = await watchAwakeClip(tv);
  await tv.goto(`${broker.url}/tv`);
  await pairingCodeOn(tv);
  const kept = () => [navigator.wakeLock, window.AbortController, document.body.requestFullscreen];
  assert.deepEqual(await tv.evaluate(kept), [undefined, undefined, undefined]);
  await clipPlays();
  await tv.keyboard.press("Enter");
  await tv.locator("html:fullscreen").waitFor();

  const session = await createSession();
  await claim(broker, session, tv);
  await (await joinByPhone(browser, session.joinUrl)).tap("[data-button=a]");
  await received(await gameOn(tv), { id: "a" });
  await broker.call("DELETE", `/cast/session/${session.sessionId}`, session.sessionToken);
  await pairingCodeOn(tv);
  assert.deepEqual(errors, []);
});
