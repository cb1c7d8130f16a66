// The Chromium that watches a stream and presses keys.
import { setTimeout as pause } from "node:timers/promises";
import { chromium } from "playwright-core";
import { TV, openDevice } from "../../tests/support/browsers/chromium.js";
import { until } from "../../tests/support/wait.js";
import { installProbe } from "./probe.js";

const HOLD_MS = 50;
const LEAST_GAP_MS = 100;
/** Whole frames at both 30 and 60 a second, so that every phase is as likely as any other. */
const GAP_SPREAD_MS = 200;

export async function startViewerBrowser(scope) {
  const browser = await chromium.launch({
    executablePath: process.env.VIEWER_CHROMIUM,
    args: [
      "--disable-gpu",
      "--autoplay-policy=no-user-gesture-required",
      "--allow-loopback-in-peer-connection",
      "--disable-features=WebRtcHideLocalIpsWithMdns,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
    ],
  });
  scope.after(() => browser.close());
  return browser;
}

export class Viewer {
  static async open(scope, browser, url, size = "1280x720") {
    const page = await openDevice(browser, TV);
    scope.after(() => page.context().close());
    await page.addInitScript(installProbe);
    await page.goto(url);
    return new Viewer(page, size);
  }

  constructor(page, size) {
    Object.assign(this, { page, size });
  }

  /** When the game was first shown, by the page's clock. */
  firstFrameAt() {
    return until("the first frame", () => this.page.evaluate(() => window.probe.frames[0]?.at));
  }

  /** Gives each press's milliseconds to the picture, and the different pictures shown a second. */
  async play(count) {
    const before = await this.page.evaluate(() => {
      window.probe.presses.length = 0;
      return window.probe.frames.splice(0).at(-1).presses;
    });
    for (let pressed = 0; pressed < count; pressed++) {
      await this.page.keyboard.press("x", { delay: HOLD_MS });
      await pause(LEAST_GAP_MS + Math.random() * GAP_SPREAD_MS);
    }
    const shows = (total) => window.probe.frames.at(-1)?.presses === total % 256;
    await until("every press to show", () => this.page.evaluate(shows, before + count), 10_000);
    const { presses, frames } = await this.page.evaluate(() => window.probe);
    const shrunk = frames.find(({ size }) => size !== this.size);
    if (shrunk) throw new Error(`a frame was ${shrunk.size}, not ${this.size}`);
    return { latencies: latencies(presses, frames, before), fps: pictureRate(frames) };
  }
}

function latencies(presses, frames, before) {
  return presses.map((pressedAt, index) => {
    // The count is drawn as one byte, which wraps.
    const hasIt = (frame) => ((frame.presses - (before + index + 1)) & 255) < 128;
    return frames.find((frame) => frame.at > pressedAt && hasIt(frame)).at - pressedAt;
  });
}

function pictureRate(frames) {
  const changes = frames.slice(1).filter((frame, index) => frame.number !== frames[index].number);
  return (changes.length * 1000) / (frames.at(-1).at - frames[0].at);
}
