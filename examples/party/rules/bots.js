// Computer players. They use the same stick and button as people, and react about as slowly.
import { act } from "./arena.js";
import { distance, holds, lastingTiles } from "./floe.js";

/** @import { Point } from "./floe.js" */
/** @import { Game } from "./game.js" */
/** @import { Penguin } from "./penguin.js" */

export const BOTS = [
  { playerId: "bot-slush", name: "Slush Bot", color: "#7d8aa5" },
  { playerId: "bot-sleet", name: "Sleet Bot", color: "#a8917d" },
  { playerId: "bot-frost", name: "Frost Bot", color: "#6f9a94" },
];

const DECISIONS_PER_SECOND = 7;
const DASH_RANGE = 3.2;
const DASH_CHANCE = 0.14;
/** Bots start each round gently, so that people can find their penguin and their thumbs. */
const WARM_UP_SECONDS = 12;

/** @param {Game} game @param {number} seconds */
export function driveBots(game, seconds) {
  for (const penguin of game.arena.penguins) {
    if (penguin.player.bot && game.random() < DECISIONS_PER_SECOND * seconds) decide(game, penguin);
  }
}

/** @param {Game} game @param {Penguin} me */
function decide(game, me) {
  const { floe, penguins, pickups } = game.arena;
  const heading = { x: me.x + me.vx * 0.55, y: me.y + me.vy * 0.55 };
  const rival = nearest(
    me,
    penguins.filter((other) => other !== me),
  );
  if (!rival || !holds(floe, heading, 1.5)) {
    steer(me, heading, middle(lastingTiles(floe, 2)) || me, 1);
    return;
  }

  const target = nearest(me, [rival, ...pickups]) || rival;
  const zeal = Math.min(1, floe.age / WARM_UP_SECONDS);
  const wobble = () => (game.random() - 0.5) * 1.2;
  steer(me, me, { x: target.x + wobble(), y: target.y + wobble() }, 0.15 + 0.6 * zeal ** 2);
  const { stick } = me.player;
  const landing = { x: me.x + stick.x * 5.5, y: me.y + stick.y * 5.5 };
  const inRange = target === rival && distance(me, rival) < DASH_RANGE;
  const nerve = holds(floe, landing) ? DASH_CHANCE : DASH_CHANCE / 4;
  if (inRange && game.random() < nerve * zeal ** 3) act(game, me.player);
}

/** @param {Penguin} me @param {Point} from @param {Point} to @param {number} effort */
function steer(me, from, to, effort) {
  const scale = effort / Math.max(1, distance(from, to));
  me.player.stick = { x: (to.x - from.x) * scale, y: (to.y - from.y) * scale };
}

/**
 * @param {Point} origin @param {Point[]} points
 * @returns {Point | undefined}
 */
function nearest(origin, points) {
  return points.sort((a, b) => distance(origin, a) - distance(origin, b))[0];
}

/** @param {Point[]} points */
function middle(points) {
  if (!points.length) return undefined;
  const mean = (/** @type {"x" | "y"} */ axis) =>
    points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return { x: mean("x"), y: mean("y") };
}
