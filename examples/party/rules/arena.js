// One floe and all that happens on it: penguins, power-ups, and snowballs from those who are out.
import { FLOE_RADIUS, createFloe, distance, holds, lastingTiles, melt } from "./floe.js";
import { collide, createPenguin, dash, shove, slide } from "./penguin.js";

/** @import { Floe, Point } from "./floe.js" */
/** @import { Game, Player } from "./game.js" */
/** @import { Penguin } from "./penguin.js" */

export const SNOWBALL_SECONDS = 0.9;
export const SNOWBALL_REACH = 1.9;
export const SHOCK_REACH = 5;

const POWERS = /** @type {const} */ (["giant", "turbo", "shock"]);
const POWER_SECONDS = 7;
const PICKUP_INTERVAL = 5;
const MAX_PICKUPS = 2;
const AIM_SPEED = 10;
const COOLDOWNS = { dash: 1.3, turbo: 0.45, snowball: 3 };

/**
 * @typedef {typeof POWERS[number]} Power
 * @typedef {Point & { power: Power }} Pickup
 * @typedef {Point & { thrower: Player, landsIn: number }} Snowball
 * @typedef {object} Arena
 * @property {Floe} floe
 * @property {Penguin[]} penguins
 * @property {Pickup[]} pickups
 * @property {Snowball[]} snowballs  At most one a player: it lands before they can throw again.
 * @property {number} nextPickupIn
 */

/**
 * @param {() => number} random
 * @returns {Arena}
 */
export function createArena(random) {
  return {
    floe: createFloe(random),
    penguins: [],
    pickups: [],
    snowballs: [],
    nextPickupIn: PICKUP_INTERVAL,
  };
}

/**
 * Puts a player on the ice, `turn` of the way round a circle that starts on the left.
 * @param {Game} game @param {Player} player @param {number} turn
 */
export function spawn(game, player, turn) {
  const angle = Math.PI * (1 + 2 * turn);
  const at = { x: Math.cos(angle) * 4.6, y: Math.sin(angle) * 4.6 };
  game.arena.penguins.push(createPenguin(player, at));
  game.events.push({ type: "spawn", player, at });
}

/** @param {Arena} arena @param {Player} player */
export function penguinOf(arena, player) {
  return arena.penguins.find((penguin) => penguin.player === player);
}

/**
 * The one button: a dash on the ice, a snowball from the water.
 * @param {Game} game @param {Player} player
 */
export function act(game, player) {
  if (player.cooldown) return;
  const penguin = penguinOf(game.arena, player);
  if (penguin) {
    dash(penguin);
    player.cooldown = penguin.timers.turbo ? COOLDOWNS.turbo : COOLDOWNS.dash;
    game.events.push({ type: "dash", player, at: penguin });
  } else if (game.phase === "playing") {
    game.arena.snowballs.push({ ...player.aim, thrower: player, landsIn: SNOWBALL_SECONDS });
    player.cooldown = COOLDOWNS.snowball;
    game.events.push({ type: "throw", player, at: player.aim });
  }
}

/**
 * Moves everything on, and returns the penguins that fell in.
 * @param {Game} game @param {number} seconds @param {number} meltRate
 */
export function stepArena(game, seconds, meltRate) {
  const { arena } = game;
  for (const tile of melt(arena.floe, seconds * meltRate))
    game.events.push({ type: "sink", at: tile });
  for (const player of game.players) {
    player.cooldown = Math.max(0, player.cooldown - seconds);
    if (!penguinOf(arena, player)) moveAim(player, seconds);
  }
  for (const penguin of arena.penguins) slide(penguin, seconds);
  bounce(game);
  flySnowballs(game, seconds);
  if (game.phase === "playing") offerPickups(game, seconds);

  const fallen = arena.penguins.filter((penguin) => !holds(arena.floe, penguin));
  arena.penguins = arena.penguins.filter((penguin) => !fallen.includes(penguin));
  for (const penguin of fallen) {
    penguin.player.aim = { x: penguin.x, y: penguin.y };
    game.events.push({ type: "splash", player: penguin.player, at: penguin });
  }
  return fallen;
}

/** @param {Player} player @param {number} seconds */
function moveAim(player, seconds) {
  const x = player.aim.x + player.stick.x * AIM_SPEED * seconds;
  const y = player.aim.y + player.stick.y * AIM_SPEED * seconds;
  const excess = Math.max(1, Math.hypot(x, y) / FLOE_RADIUS);
  player.aim = { x: x / excess, y: y / excess };
}

/** @param {Game} game */
function bounce({ arena, events }) {
  arena.penguins.forEach((a, index) => {
    for (const b of arena.penguins.slice(index + 1)) {
      const force = collide(a, b);
      if (!force) continue;
      const at = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
      events.push({ type: "bump", players: [a.player, b.player], at, force });
    }
  });
}

/** @param {Arena} arena @param {Point} at @param {number} reach @param {number} impulse @param {Player} by */
function blast(arena, at, reach, impulse, by) {
  for (const penguin of arena.penguins) {
    if (penguin.player !== by && distance(penguin, at) < reach) shove(penguin, at, impulse, by);
  }
}

/** @param {Game} game @param {number} seconds */
function flySnowballs({ arena, events }, seconds) {
  for (const snowball of arena.snowballs) {
    snowball.landsIn -= seconds;
    if (snowball.landsIn > 0) continue;
    blast(arena, snowball, SNOWBALL_REACH, 7.5, snowball.thrower);
    events.push({ type: "snowball", at: snowball });
  }
  arena.snowballs = arena.snowballs.filter((snowball) => snowball.landsIn > 0);
}

/** @param {Game} game @param {number} seconds */
function offerPickups({ arena, events, random }, seconds) {
  arena.pickups = arena.pickups.filter((pickup) => {
    const penguin = arena.penguins.find((each) => distance(each, pickup) < each.radius + 0.5);
    if (!penguin) return holds(arena.floe, pickup);
    if (pickup.power === "shock") blast(arena, penguin, SHOCK_REACH, 11, penguin.player);
    else penguin.timers[pickup.power] = POWER_SECONDS;
    events.push({ type: "power", player: penguin.player, at: pickup, power: pickup.power });
    return false;
  });

  arena.nextPickupIn -= seconds;
  if (arena.nextPickupIn > 0) return;
  arena.nextPickupIn = PICKUP_INTERVAL;
  const spots = lastingTiles(arena.floe, PICKUP_INTERVAL);
  if (!spots.length || arena.pickups.length >= MAX_PICKUPS) return;
  const { x, y } = spots[Math.floor(random() * spots.length)];
  arena.pickups.push({ x, y, power: POWERS[Math.floor(random() * POWERS.length)] });
}
