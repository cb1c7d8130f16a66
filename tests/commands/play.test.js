import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { codeOn, joinByPhone, shows } from "../support/pages/cast.js";
import { Fingers } from "../support/pages/touch.js";
import { SMALL_TV, playing, startWitness } from "../support/streams/cloud-game.js";
import { showsHue } from "../support/streams/media.js";
import { until } from "../support/wait.js";

const GAME_2048 = fileURLToPath(new URL("../../node_modules/game-2048", import.meta.url));
const FRUGAL = ["--fps", "10", "--page-timeout", "60s"];
const PUSH = { left: [-80, 0], up: [0, -80], right: [80, 0], down: [0, 80] };

async function startPlay(t, game, ...args) {
  const broker = await startBroker(t, { command: ["play", game], args: [...FRUGAL, ...args] });
  const browser = await startBrowser(t);
  const tv = await openDevice(browser, SMALL_TV, await broker.link("TV"));
  await playing(tv);
  const join = async (name) => joinByPhone(browser, await broker.link("Phone"), { name });
  return { broker, tv, join };
}

/** Holds the stick one way, and returns the thumb. */
async function lean(phone, direction) {
  const thumb = await Fingers.on(phone);
  await thumb.press(1, ".cb-stick");
  await thumb.slide(1, ...PUSH[direction]);
  return thumb;
}

/** The rows of 2048's board in the TV's video: `#` for a tile, `.` for none, `?` for no board. */
function boardOn(tv) {
  return tv.locator("video").evaluate((video) => {
    const pen = new OffscreenCanvas(1280, 720).getContext("2d");
    pen.drawImage(video, 0, 0, 1280, 720);
    const cell = (row, column) => {
      const [red, , blue] = pen.getImageData(476 + column * 91, 270 + row * 91, 1, 1).data;
      if (red < 170 || blue > 232) return "?";
      return red > 222 ? "#" : ".";
    };
    return [0, 1, 2, 3].map((row) => [0, 1, 2, 3].map((column) => cell(row, column)).join(""));
  });
}

const isNew = (rows) => /^\.*#\.*#\.*$/.test(rows.join(""));

function isPacked(rows, direction) {
  const columns = rows.map((_, at) => rows.map((row) => row[at]).join(""));
  const lines = ["left", "right"].includes(direction) ? rows : columns;
  const packed = ["left", "up"].includes(direction) ? /^#*\.*$/ : /^\.*#*$/;
  return lines.every((line) => packed.test(line));
}

/** Each move adds a tile anywhere, so it takes a few before they all lie against one side. */
async function sweepTiles(tv, phone) {
  await until("a new board", async () => isNew(await boardOn(tv)));
  for (const direction of Object.keys(PUSH)) {
    await until(`the tiles to gather ${direction}`, async () => {
      await (await lean(phone, direction)).lift(1);
      return isPacked(await boardOn(tv), direction);
    });
  }
}

test("a phone plays 2048, unmodified", async (t) => {
  const { broker, tv, join } = await startPlay(t, GAME_2048);
  const phone = await join("Red Fox");
  await shows(tv, "#players li b", "Red Fox");

  await t.test("and the board in the TV's video follows the stick", async () => {
    await sweepTiles(tv, phone);
    await tv.locator("#lobby.badge").waitFor();
  });

  await t.test("and a click on the TV lands on New Game, though the page is zoomed", async () => {
    await until("four tiles", async () => {
      for (const direction of ["left", "down"]) await (await lean(phone, direction)).lift(1);
      return /(#.*){4}/.test((await boardOn(tv)).join(""));
    });
    await until("a new board", async () => {
      // Again if a late move spoils it, but not before the new tiles have faded in.
      await tv.mouse.click(389, 72);
      return until("its tiles", async () => isNew(await boardOn(tv)), 5000).catch(() => false);
    });
  });

  await t.test("and keeps its seat when the broker is killed and restarted", async () => {
    const code = await codeOn(tv);
    await broker.kill();
    await shows(tv, "#toast", /Reconnecting/);
    await broker.start();
    assert.equal(new URL(await broker.link("Phone")).searchParams.get("code"), code);
    await playing(tv);
    await shows(phone, "#connection", /^Connected/);
    await sweepTiles(tv, phone);
  });
});

test("--keys gives each player a layout, and a third starts from the first", async (t) => {
  const game = await startWitness(t);
  const keys = ["--keys", "wasd a=KeyP", "--keys", "left=KeyJ a=Digit2"];
  const { tv, join } = await startPlay(t, game.url, "--resolution", "320x180", ...keys);

  for (const [name, left, a] of [
    ["First", "KeyA", "KeyP"],
    ["Second", "KeyJ", "Digit2"],
    ["Third", "KeyA", "KeyP"],
  ]) {
    const phone = await join(name);
    const thumb = await lean(phone, "left");
    await game.sees(`keydown ${left}`);
    await showsHue(tv, "green");
    await thumb.lift(1);
    await phone.tap("[data-button=a]");
    await game.sees(`keyup ${left}`, `keydown ${a}`, `keyup ${a}`);
    await showsHue(tv, "blue");
  }
});

test("a folder's dot files and the broker's own data are not served to the game", async (t) => {
  const folder = mkdtempSync(`${tmpdir()}/castbroker-game-`);
  for (const name of ["index.html", "game.js", ".env"]) writeFileSync(`${folder}/${name}`, name);
  const broker = await startBroker(t, { command: ["play", folder] });
  t.after(() => rmSync(folder, { recursive: true }));
  // Where `castbroker play .` puts it.
  await broker.kill("SIGTERM");
  renameSync(broker.dataDir, `${folder}/castbroker-data`);
  broker.dataDir = `${folder}/castbroker-data`;
  await broker.start();

  const redirect = await fetch(await broker.link("TV"), { redirect: "manual" });
  const { searchParams, hash } = new URL(redirect.headers.get("location"));
  const token = new URLSearchParams(hash.slice(1)).get("token");
  const { gameUrl } = await broker.call(
    "GET",
    `/cast/session/${searchParams.get("session")}`,
    token,
  );
  const statusOf = async (path) => (await fetch(gameUrl + path)).status;

  assert.equal(await statusOf("game.js"), 200);
  const data = readdirSync(broker.dataDir).map((name) => `castbroker-data/${name}`);
  assert.notDeepEqual(data, []);
  for (const path of [".env", "%2Eenv", ...data]) assert.equal(await statusOf(path), 404, path);
});
