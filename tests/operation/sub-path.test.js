import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { prepareNginx } from "../support/network/nginx.js";
import { codeOn, shows, submitJoin } from "../support/pages/cast.js";
import { seePenguins } from "../support/pages/party-game.js";

/** Opens a device, and notes each request of its that fails or leaves `base`. */
async function openWatched(browser, device, url, base, faults) {
  const page = await openDevice(browser, device);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("requestfailed", (request) => faults.push(`failed: ${request.url()}`));
  page.on("response", (response) => {
    if (response.status() < 400 && response.url().startsWith(`${base}/`)) return;
    faults.push(`${response.status()}: ${response.url()}`);
  });
  await page.goto(url);
  return page;
}

for (const stripPrefix of [true, false]) {
  test(`every page works under a sub-path that nginx ${stripPrefix ? "strips" : "keeps"}`, async (t) => {
    const nginx = await prepareNginx(t, { subPath: "/games" });
    const broker = await startBroker(t, { command: ["demo"], args: ["--public-url", nginx.url] });
    await nginx.start(stripPrefix ? broker.url : `${broker.url}/games`);
    const browser = await startBrowser(t);
    const faults = [];
    const open = (device, url) => openWatched(browser, device, url, nginx.url, faults);

    const tv = await open(TV, await broker.link("TV"));
    const code = await codeOn(tv);
    await tv.locator(".lobby-qr").evaluate((image) => image.decode());
    const phone = await open(PHONE, `http://${await tv.textContent(".lobby-address")}`);
    await submitJoin(phone, { code, name: "Red Fox" });
    await shows(phone, "#connection", "Connected");
    await seePenguins(tv, [phone]);
    await phone.tap("#bots");
    await shows(phone, "#bots", "Bots: off");

    const { socketUrl, sessionToken } = await broker.call("POST", "/cast/join", null, { code });
    assert.ok(socketUrl.startsWith(nginx.url.replace("http", "ws")), socketUrl);
    const seat = new URLSearchParams({ socket: socketUrl, token: sessionToken });
    await shows(await open(PHONE, `${nginx.url}/gamepad#${seat}`), "#connection", "Connected");
    await shows(await open(PHONE, `${nginx.url}/`), "h1", "Join the game");
    assert.deepEqual(faults, []);
  });
}
