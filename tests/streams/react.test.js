import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { StreamCanvas, StreamProvider } from "../../sdk/react.js";
import { startBroker } from "../support/broker.js";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { pixelsOf, showsHue } from "../support/streams/media.js";
import { STREAMING } from "../support/streams/studio.js";
import { freePort } from "../support/system.js";
import { until } from "../support/wait.js";

const SERVER = fileURLToPath(new URL("../../examples/react/server.mjs", import.meta.url));
const HUES = { Ember: "red", Moss: "green", Tide: "blue" };

/** The key names the example's origin, so its port is needed before it starts. */
async function startExample(t, broker) {
  const port = await freePort();
  const site = `http://127.0.0.1:${port}`;
  const key = broker.createKey("planets", site);
  const env = { ...process.env, BROKER_URL: broker.url, GAME_KEY: key, PORT: port };
  const server = spawn(process.execPath, [SERVER], { env, stdio: ["ignore", "ignore", "inherit"] });
  t.after(() => server.kill());
  await until("the example's server", () => fetch(site).catch(() => null));
  return { site, key };
}

test("a StreamCanvas renders on a server, and asks for its provider", () => {
  const canvas = createElement(StreamCanvas, { url: "/world.html", className: "world" });
  const broker = { brokerUrl: "http://broker.test", getToken: assert.fail };
  assert.equal(
    renderToString(createElement(StreamProvider, broker, canvas)),
    '<div class="world"></div>',
  );
  assert.throws(() => renderToString(canvas), /needs a StreamProvider/);
});

test("the React example, in strict mode", async (t) => {
  const args = [...STREAMING, "--renderers", "3", "--stream-abandon", "10m"];
  const broker = await startBroker(t, { args });
  const { site, key } = await startExample(t, broker);
  const page = await openDevice(await startBrowser(t), TV);
  const [requests, complaints] = [[], []];
  page.on("request", (request) => requests.push(request));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (line) => line.type() === "error" && complaints.push(line.text()));
  await page.goto(site);

  const creations = () => requests.filter((request) => request.url().endsWith("/stream/session"));
  const card = (name) => page.getByRole("region", { name });
  const press = (place, name) => place.getByRole("button", { name }).click();
  const streamsAt = (name, size) => card(name).getByText(`streaming at ${size}`).waitFor();
  const picture = (name) => pixelsOf(card(name).locator("video"));
  const isNight = async (name) => (await picture(name))[0].blue < 80;
  const hasMoon = async (name) =>
    (await picture(name)).some(({ red, green, blue }) => Math.min(red, green, blue) > 200);

  await t.test("starts one stream for each canvas, with its own initialData", async () => {
    for (const [name, hue] of Object.entries(HUES)) {
      await streamsAt(name, "320x180");
      await showsHue(card(name), hue);
      assert.equal(await isNight(name), false);
    }
    assert.equal(creations().length, 3);
    assert.ok(requests.every((request) => !request.headers().authorization?.includes(key)));
  });

  await t.test("applies new props to the running streams", async () => {
    await press(page, "Night");
    for (const name of Object.keys(HUES)) await until(`night on ${name}`, () => isNight(name));
    await press(card("Moss"), "Sharp");
    await streamsAt("Moss", "640x360");
    await streamsAt("Tide", "320x180");
    assert.equal(creations().length, 3);
  });

  await t.test("sends input to one canvas alone", async () => {
    await press(card("Ember"), "Add a moon");
    await until("Ember's moon", () => hasMoon("Ember"));
    assert.equal(await hasMoon("Tide"), false);
    await card("Tide").locator(".picture").click();
    await until("Tide's moon", () => hasMoon("Tide"));
    assert.equal(await hasMoon("Moss"), false);
  });

  await t.test("ends a stream on unmounting, which frees its renderer for the next", async () => {
    await press(card("Ember"), "Close");
    await press(card("Ember"), "Open Ember");
    await streamsAt("Ember", "320x180");
    await until(
      "the night to reach the new stream",
      async () => (await isNight("Ember")) && showsHue(card("Ember"), "red"),
    );
    assert.equal(await hasMoon("Ember"), false);
    assert.equal(creations().length, 4);
    assert.deepEqual(complaints, []);
  });
});
