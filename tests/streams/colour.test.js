import assert from "node:assert/strict";
import { test } from "node:test";
import { pixelsOf } from "../support/streams/media.js";
import { startStudio } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

/** Compression moves a flat colour by a few steps. The wrong matrix moves these by 14 to 40. */
const TOLERANCE = 8;

test("colours arrive as the page drew them", async (t) => {
  const { game, page } = await (await startStudio(t)).play(t);
  for (const colour of [
    [255, 0, 0],
    [0, 255, 0],
    [0, 0, 255],
  ]) {
    const cover = `<div style="position: fixed; inset: 0; z-index: 9; background: rgb(${colour})"></div>`;
    await game.evaluate(`document.body.insertAdjacentHTML("beforeend", '${cover}')`);
    let shown;
    await until("the colour", async () => {
      const { red, green, blue } = (await pixelsOf(page.locator("video")))[18 * 64 + 32];
      shown = [red, green, blue];
      return shown.every((value, index) => Math.abs(value - colour[index]) <= TOLERANCE);
    }).catch(() => assert.fail(`${colour} arrived as ${shown}`));
  }
});
