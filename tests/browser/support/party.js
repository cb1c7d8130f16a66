// Watches the party game as a player does: by the pixels on the TV.
import { until } from "../harness.js";
import { gameOn } from "./pages.js";

/** Where the penguin in this phone's colour is, in parts of the TV's height; null if not in sight. */
export async function findPenguin(tv, phone) {
  const color = await phone.evaluate(
    () => getComputedStyle(document.querySelector("#disc")).backgroundColor,
  );
  const game = await gameOn(tv);
  return game.evaluate(([red, green, blue]) => {
    const canvas = document.querySelector("canvas");
    if (!canvas) return null;
    const { width, height } = canvas;
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    const sum = { x: 0, y: 0, count: 0 };
    for (let at = 0; at < data.length; at += 4) {
      if (data[at] !== red || data[at + 1] !== green || data[at + 2] !== blue) continue;
      sum.x += (at / 4) % width;
      sum.y += Math.floor(at / 4 / width);
      sum.count++;
    }
    return sum.count > 20 ? { x: sum.x / sum.count / height, y: sum.y / sum.count / height } : null;
  }, color.match(/\d+/g).map(Number));
}

export const penguinAppears = (tv, phone) =>
  until("a penguin to appear", () => findPenguin(tv, phone));
