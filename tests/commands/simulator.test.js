import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { gameOn, received, shows } from "../support/pages/cast.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

const LAPTOP = { viewport: { width: 1366, height: 768 } };

const GAME = {
  "/": `<script type="module">
    import { connectScreen } from "/sdk/screen.js";
    window.inputs = [];
    window.cast = connectScreen();
    const nameOf = (id) => cast.players.find(({ playerId }) => playerId === id).name;
    cast.on("input", ({ from, inputData }) => inputs.push({ name: nameOf(from), ...inputData }));
  </script>`,
  "/controller.html": `<button>Tap</button><script type="module">
    import { connectPlayer } from "/sdk/player.js";
    window.player = connectPlayer();
    // As the SDK's controls do.
    onmousedown = (event) => event.preventDefault();
    onkeydown = ({ key }) => player.send("key", { key });
    let taps = 0;
    document.querySelector("button").onclick = () => player.send("tap", { taps: ++taps });
  </script>`,
};

test("the simulator", async (t) => {
  const site = await startSite(t, GAME);
  const broker = await startBroker(t, { command: ["dev", `${site}/`] });
  const page = await openDevice(await startBrowser(t), LAPTOP, await broker.link("Simulator"));

  const press = (name) => page.getByRole("button", { name }).click();
  const phone = (number) => page.locator(`iframe[title="Phone ${number}"]`).contentFrame();
  const network = (number) => page.getByRole("form", { name: `Phone ${number}'s network` });
  const noteOf = (number) => `[aria-label="Phone ${number}"] .note`;
  const onPhone = (number, read) => phone(number).locator("body").evaluate(read);
  const findGame = () => gameOn({ frames: () => page.frame("tv")?.childFrames() ?? [] });
  const inGame = async (read) => (await findGame()).evaluate(read).catch(() => undefined);
  const seats = () => inGame(() => window.cast.players.map((it) => `${it.name} ${it.status}`));
  const seatsAre = (...expected) =>
    until(`the seats ${expected}`, async () => `${await seats()}` === `${expected}`);
  async function tap(number, taps) {
    await until("the controller", () => onPhone(number, () => !!window.player));
    await phone(number).getByRole("button").click();
    return received(await findGame(), { name: `Phone ${number}`, taps });
  }

  await t.test("starts with two phones, each with a seat of its own", async () => {
    await seatsAre("Phone 1 joined", "Phone 2 joined");
    await tap(2, 1);
    await tap(1, 1);
    await shows(page, noteOf(1), "host");
    await assertAccessible(page);
  });

  await t.test("gives the keys to the phone that was clicked, whatever the TV does", async () => {
    async function types(number, key) {
      await page.keyboard.press(key);
      const inputs = await received(await findGame(), { key });
      assert.equal(inputs.find((input) => input.key === key).name, `Phone ${number}`);
      await page.locator(`[aria-label="Phone ${number}"] .has-keys`).waitFor();
    }
    await tap(2, 2);
    await types(2, "a");
    await tap(1, 2);
    await types(1, "b");
    await page.locator("#reload-tv").dispatchEvent("click");
    await page.frameLocator("[name=tv]").locator("#game.loaded").waitFor();
    await types(1, "c");
  });

  await t.test("adds, rotates and removes phones, and keeps them all in view", async () => {
    await press("Add a phone");
    await press("Rotate Phone 3");
    await tap(3, 1);
    assert.deepEqual(await onPhone(3, () => [innerWidth, innerHeight]), [640, 360]);
    for (const frame of await page.locator("iframe").all()) {
      const { x, y, width, height } = await frame.boundingBox();
      assert.ok(x + width <= LAPTOP.viewport.width && y + height <= LAPTOP.viewport.height);
    }
    await press("Remove Phone 2");
    await seatsAre("Phone 1 joined", "Phone 3 joined");
  });

  await t.test("lags a phone, whose input keeps its order through jitter", async () => {
    await network(3).getByLabel("Lag").fill("400");
    await network(3).getByLabel("Jitter").fill("200");
    await until("the round trip to grow", () => onPhone(3, () => window.player.rtt >= 300));
    await onPhone(3, () => [2, 3, 4, 5, 6].forEach((taps) => window.player.send("tap", { taps })));
    const inputs = await received(await findGame(), { name: "Phone 3", taps: 6 });
    const order = inputs.filter(({ name }) => name === "Phone 3").map(({ taps }) => taps);
    assert.deepEqual(order, [1, 2, 3, 4, 5, 6]);
  });

  await t.test("keeps seats and settings through a reload", async () => {
    const before = await onPhone(3, () => window.player.id);
    await page.reload();
    await tap(3, 1);
    assert.equal(await onPhone(3, () => window.player.id), before);
    assert.equal(await onPhone(3, () => innerWidth), 640);
    assert.equal(await network(3).getByLabel("Lag").inputValue(), "400");
  });

  await t.test("takes a phone offline: the game pauses, and no press is lost", async () => {
    await tap(1, 1);
    await network(1).getByLabel("Offline").check();
    await until("the pause", () => inGame(() => window.cast.paused));
    await phone(1).getByRole("button").click();
    await seatsAre("Phone 1 away", "Phone 3 joined");
    await network(1).getByLabel("Offline").uncheck();
    await received(await findGame(), { name: "Phone 1", taps: 2 });
    await until("the game to go on", () => inGame(() => !window.cast.paused));
  });

  await t.test("says why a phone cannot join, and lets it try again", async () => {
    await onPhone(1, () => window.player.host.lock(true));
    await press("Add a phone");
    await shows(page, "#problem", /locked/);
    await shows(page, noteOf(2), "no seat");
    await onPhone(1, () => window.player.host.lock(false));
    await press("Join again");
    await tap(2, 1);
  });

  await t.test("outlasts a restart, and moves to a new session when one ends", async () => {
    await broker.kill();
    await shows(page, "#problem", /not answering/);
    await broker.start();
    await page.locator("#problem:empty").waitFor({ state: "attached" });
    const before = await inGame(() => window.cast.joinCode);
    await onPhone(1, () => void window.player.host.end());
    await until("a new session", async () => {
      const code = await inGame(() => window.cast.joinCode);
      return code && code !== before;
    });
    await seatsAre("Phone 1 joined", "Phone 3 joined", "Phone 2 joined");
  });

  await t.test("seats a phone once, though it is added while others are joining", async () => {
    const joins = [];
    await page.route("**/cast/join", (route) => joins.push(route));
    await onPhone(1, () => void window.player.host.end());
    await until("the first phone to ask", () => joins.length);
    await press("Add a phone");
    await page.route("**/cast/join", (route) => route.continue());
    for (const route of joins) await route.continue();
    await seatsAre("Phone 1 joined", "Phone 3 joined", "Phone 2 joined", "Phone 4 joined");
  });

  await t.test("works on while the code is hidden, and starts a new room", async () => {
    await press("Remove Phone 4");
    await until("the host", () => onPhone(1, () => window.player?.isHost));
    await onPhone(1, () => window.player.host.hideCode(true));
    await page.reload();
    await press("Add a phone");
    await tap(4, 1);
    const before = await onPhone(1, () => window.player.id);

    const other = await openDevice(page.context().browser(), LAPTOP, page.url());
    await shows(other, "#problem", /hidden.*new room/);
    await other.close();

    await press("New room");
    await page.frameLocator("[name=tv]").locator("#join-code").waitFor();
    await seatsAre("Phone 1 joined", "Phone 3 joined", "Phone 2 joined", "Phone 4 joined");
    assert.notEqual(await onPhone(1, () => window.player.id), before);
  });

  await t.test("gives up its seats when it is closed", async () => {
    const { sessionId, receiverToken } = await (await fetch(`${broker.url}/party`)).json();
    const seated = async () =>
      (await broker.call("GET", `/cast/session/${sessionId}`, receiverToken)).players.length;
    assert.equal(await seated(), 4);
    await page.close({ runBeforeUnload: true });
    await until("the seats to be free", async () => (await seated()) === 0);
  });
});
