// Draws one frame, from the back to the front.
import { penguinOf } from "../rules/arena.js";
import { present } from "../rules/game.js";
import { drawFloe, drawSea } from "./ice.js";
import { drawAim, drawName, drawPenguin, drawPickup, drawSnowball } from "./sprites.js";

/**
 * @param {import("./stage.js").Stage} stage
 * @param {import("../rules/game.js").Game} game
 * @param {import("./effects.js").Effects} effects
 */
export function drawScene(stage, game, effects) {
  const { arena, phase } = game;
  drawSea(stage);
  if (phase === "podium") {
    effects.drawAbove();
    return;
  }

  drawFloe(stage, arena.floe);
  effects.drawBelow();
  for (const player of phase === "playing" ? present(game) : []) {
    if (!penguinOf(arena, player)) drawAim(stage, player);
  }
  for (const pickup of arena.pickups) drawPickup(stage, pickup);
  const penguins = [...arena.penguins].sort((a, b) => a.y - b.y);
  for (const penguin of penguins) drawPenguin(stage, penguin, phase === "result");
  if (phase !== "result") for (const penguin of penguins) drawName(stage, penguin);
  for (const snowball of arena.snowballs) drawSnowball(stage, snowball);
  effects.drawAbove();
}
