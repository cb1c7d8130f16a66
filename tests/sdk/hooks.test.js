import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { PHONE, openDevice } from "../support/browsers/chromium.js";
import { shows } from "../support/pages/cast.js";
import { startStage } from "../support/sdk/devices.js";

const APP = `
  import { StrictMode } from "react";
  import { createRoot } from "react-dom/client";
  import { CastProvider, usePlayer, useScreen } from "./react.js";
  import { createRoom } from "./testing.js";

  function Phone() {
    const { name, status, send } = usePlayer();
    return <button onClick={() => send("press", 1)}>{name} {status}</button>;
  }
  function Tv() {
    const screen = useScreen({ player: () => screen.setState(screen.players.length) });
    return <p>{screen.state} seated</p>;
  }
  const root = createRoot(document.body.appendChild(document.createElement("main")));
  const show = (element) => root.render(<StrictMode>{element}</StrictMode>);
  Object.assign(window, {
    createRoom,
    show,
    showPhones: (seat) => show(<CastProvider player={seat}><Phone /><Phone /></CastProvider>),
    showTv: (screen) => show(<CastProvider screen={screen}><Tv /></CastProvider>),
  });`;

test("the React hooks", async (t) => {
  const resolveDir = fileURLToPath(new URL("../../sdk", import.meta.url));
  const stdin = { contents: APP, resolveDir, loader: "jsx" };
  const { outputFiles } = buildSync({ stdin, bundle: true, jsx: "automatic", write: false });
  const stage = await startStage(t);
  const page = await openDevice(stage.browser, PHONE, `${stage.site}/plain`);
  await page.addScriptTag({ content: outputFiles[0].text });

  await t.test("share one socket, and close it with the last component", async (t) => {
    const session = await stage.createSession(t, { directPath: false });
    const [tv, seat] = await Promise.all([session.openTv(), session.addSeat("Ann")]);
    let sockets = 0;
    page.on("websocket", () => sockets++);
    await page.evaluate((seat) => window.showPhones(seat), seat);
    await shows(page, "button:last-child", "Ann connected");
    await page.evaluate((seat) => window.showPhones(seat), seat);
    await page.click("button:first-child");
    assert.deepEqual(await tv.pressesThrough(1), [1]);
    assert.equal(sockets, 1);
    await page.evaluate(() => window.show(null));
    await tv.until((cast) => cast.players[0].status === "away");
  });

  await t.test("take a test's screen, and give listeners its newest facts", async () => {
    await page.evaluate(() => window.showTv((window.room = window.createRoom()).screen));
    await page.evaluate(() => window.room.settle());
    await shows(page, "p", " seated");
    await page.evaluate(
      async () => void (await Promise.all([window.room.join(), window.room.join()])),
    );
    await shows(page, "p", "2 seated");
  });

  await t.test("throw when the page has no seat", async () => {
    const failure = page.waitForEvent("pageerror");
    await page.evaluate(() => window.showPhones());
    assert.match((await failure).message, /This page has no seat/);
  });
});
