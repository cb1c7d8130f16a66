// Drives the TV, join and gamepad pages as people do.
import { startBroker } from "../broker.js";
import { PHONE, openDevice } from "../browsers/chromium.js";
import { startSite } from "../site.js";
import { until } from "../wait.js";

/** Waits until the element shows `expected`: that very string, or a match for a pattern. */
export async function shows(page, selector, expected) {
  const literally = (text) => new RegExp(`^${text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")}$`);
  const hasText = typeof expected === "string" ? literally(expected) : expected;
  await page.locator(selector).filter({ hasText }).waitFor();
}

export async function codeOn(tv) {
  return tv.locator("#join-code").textContent();
}

export async function submitJoin(phone, { code, name }) {
  if (code !== undefined) await phone.fill("#code", code);
  if (name !== undefined) await phone.fill("#name", name);
  await phone.tap("#submit");
}

/** Opens a new phone on the join page, and waits until its controller is connected. */
export async function joinByPhone(browser, joinUrl, { relayOnly, ...fields } = {}) {
  const phone = await openDevice(browser, PHONE);
  if (relayOnly) await phone.addInitScript(() => delete window.RTCPeerConnection);
  await phone.goto(joinUrl);
  await submitJoin(phone, fields);
  await shows(phone, "#connection", /^Connected/);
  return phone;
}

/** The framed game's page, once it is loading. */
export function gameOn(tv) {
  return until("the game's frame", () =>
    tv.frames().find((frame) => frame.parentFrame() && frame.url().startsWith("http")),
  );
}

/** A broker, and a game on its own origin that only keeps its input, in `window.inputs`. */
export async function startRecorder(t, { host = "127.0.0.1" } = {}) {
  const broker = await startBroker(t, { host });
  const page = `<script type="module">
    import { connectScreen } from "${broker.url}/sdk/screen.js";
    window.inputs = [];
    window.cast = connectScreen();
    cast.on("input", ({ inputType, inputData }) => inputs.push({ inputType, ...inputData }));
  </script>`;
  const site = await startSite(t, { "/": page }, host);
  const key = broker.createKey("recorder", site);
  const createSession = (options) =>
    broker.call("POST", "/cast/session", key, { gameId: "recorder", gameUrl: site, ...options });
  return { broker, key, createSession };
}

/** Waits until the recorder has an input with all of `wanted`'s fields, and returns all it has. */
export async function received(game, wanted) {
  const matches = (input) =>
    Object.entries(wanted).every(([field, value]) => input[field] === value);
  return until(`the input ${JSON.stringify(wanted)}`, async () => {
    const inputs = await game.evaluate(() => window.inputs ?? []);
    return inputs.some(matches) && inputs;
  });
}
