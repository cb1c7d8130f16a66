// Watches the party game as a player does: by the pixels on the TV.
import { until } from "../wait.js";
import { gameOn } from "./cast.js";

/** Runs in the game's page. The middle of each colour in one frame, or null unless all are in it. */
function locateColors(colors) {
  const canvas = document.querySelector("canvas");
  if (!canvas) return null;
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  const places = colors.map(([red, green, blue]) => {
    const sum = { x: 0, y: 0, count: 0 };
    for (let at = 0; at < data.length; at += 4) {
      if (data[at] !== red || data[at + 1] !== green || data[at + 2] !== blue) continue;
      sum.x += (at / 4) % width;
      sum.y += Math.floor(at / 4 / width);
      sum.count++;
    }
    return sum.count > 20 && { x: sum.x / sum.count / height, y: sum.y / sum.count / height };
  });
  return places.every(Boolean) ? places : null;
}

async function colorOf(phone) {
  const color = await phone
    .locator("header > img")
    .evaluate((badge) => getComputedStyle(badge).backgroundColor);
  return color.match(/\d+/g).map(Number);
}

/**
 * Waits for a frame that shows the penguins in these phones' colours, at places that `accept` takes.
 * Returns the places, in parts of the TV's height.
 */
export async function seePenguins(tv, phones, accept = () => true) {
  const game = await gameOn(tv);
  const colors = await Promise.all(phones.map(colorOf));
  return until("the penguins to be where they should", async () => {
    const places = await game.evaluate(locateColors, colors);
    return places && accept(places) && places;
  });
}
