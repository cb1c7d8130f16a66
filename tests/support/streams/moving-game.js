// A game that never stands still, and ways to tell that a viewer is getting it.
import { readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { startSite } from "../site.js";
import { until } from "../wait.js";
import { showsHue } from "./media.js";

const read = (name) => readFileSync(new URL(name, import.meta.url), "utf8");

export const RAW_VIEWER = read("raw-viewer.html");

export async function startMovingGame(t) {
  const keys = [];
  const url = await startSite(t, {
    "/": read("moving-game.html"),
    "/key": async (request, response) => {
      keys.push(await text(request));
      response.end();
    },
  });
  /** Waits for a key, and returns all that came since the last call. */
  async function keysUpTo(code) {
    await until(`the game to get ${code}`, () => keys.includes(code));
    return keys.splice(0);
  }
  return { url, keysUpTo };
}

export async function moves(page) {
  for (const hue of ["red", "green", "blue"]) await showsHue(page, hue);
}

/** Starts the raw viewer in a page that has loaded it, and keeps its data channel in `channel`. */
export function watchRaw(page, session) {
  return page.evaluate((session) => {
    window.watch(session);
    window.peer.ondatachannel = ({ channel }) => (window.channel = channel);
  }, session);
}

/** Presses a key by way of the page's `channel`. */
export async function press(page, code) {
  await page.waitForFunction(() => window.channel?.readyState === "open");
  await page.evaluate((code) => {
    for (const action of ["down", "up"]) {
      window.channel.send(JSON.stringify({ type: "key", data: { action, code } }));
    }
  }, code);
  await page.waitForFunction(() => window.channel.bufferedAmount === 0);
}
