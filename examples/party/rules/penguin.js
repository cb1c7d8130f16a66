// How a penguin in a rubber ring slides, dashes and bounces.
import { distance } from "./floe.js";

/** @import { Point } from "./floe.js" */
/** @import { Player } from "./game.js" */

const RADIUS = 0.78;
const THRUST = 17;
const DRAG = 2.6;
const DASH_SPEED = 15;
const DASH_SECONDS = 0.2;
const SPEED_AFTER_DASH = 4;
/** Even the gentlest touch parts two penguins this fast. */
const LEAST_BOUNCE = 3;
/** For this long after a hit, a fall counts as the hitter's knock-out. */
const BLAME_SECONDS = 2.5;

/**
 * @typedef {object} Penguin
 * @property {Player} player
 * @property {number} x
 * @property {number} y
 * @property {number} vx
 * @property {number} vy
 * @property {number} facing  In radians.
 * @property {number} radius
 * @property {Player | null} lastHitBy
 * @property {Record<"dash" | "stun" | "blame" | "giant" | "turbo", number>} timers  Seconds left.
 */

/**
 * @param {Player} player @param {Point} at
 * @returns {Penguin}
 */
export function createPenguin(player, { x, y }) {
  const timers = { dash: 0, stun: 0, blame: 0, giant: 0, turbo: 0 };
  return {
    player,
    x,
    y,
    vx: 0,
    vy: 0,
    facing: Math.PI / 2,
    radius: RADIUS,
    lastHitBy: null,
    timers,
  };
}

/** @param {Penguin} penguin */
const massOf = ({ timers }) => (timers.giant ? 3 : 1) * (timers.dash ? 1.6 : 1);

/** @param {Penguin} penguin @param {number} speed */
function launch(penguin, speed) {
  penguin.vx = Math.cos(penguin.facing) * speed;
  penguin.vy = Math.sin(penguin.facing) * speed;
}

/** @param {Penguin} penguin */
function faceStick(penguin) {
  const { x, y } = penguin.player.stick;
  if (Math.hypot(x, y) > 0.1) penguin.facing = Math.atan2(y, x);
}

/** @param {Penguin} penguin */
export function dash(penguin) {
  faceStick(penguin);
  launch(penguin, DASH_SPEED);
  penguin.timers.dash = DASH_SECONDS;
}

/** @param {Penguin} penguin @param {number} seconds */
export function slide(penguin, seconds) {
  const { timers, player } = penguin;
  if (timers.dash && timers.dash <= seconds) launch(penguin, SPEED_AFTER_DASH);
  for (const name of /** @type {(keyof typeof timers)[]} */ (Object.keys(timers))) {
    timers[name] = Math.max(0, timers[name] - seconds);
  }
  if (!timers.blame) penguin.lastHitBy = null;
  penguin.radius += (RADIUS * (timers.giant ? 1.5 : 1) - penguin.radius) * 10 * seconds;

  if (!timers.dash) {
    const thrust = timers.stun ? 0 : THRUST * (timers.turbo ? 1.3 : 1);
    penguin.vx += (player.stick.x * thrust - penguin.vx * DRAG) * seconds;
    penguin.vy += (player.stick.y * thrust - penguin.vy * DRAG) * seconds;
    if (thrust) faceStick(penguin);
  }
  penguin.x += penguin.vx * seconds;
  penguin.y += penguin.vy * seconds;
}

/**
 * Shoves a penguin away from `origin`. A hard shove takes its steering for a moment.
 * @param {Penguin} penguin @param {Point} origin @param {number} impulse @param {Player} by
 */
export function shove(penguin, origin, impulse, by) {
  const angle = Math.atan2(penguin.y - origin.y, penguin.x - origin.x);
  const speed = impulse / massOf(penguin);
  if (penguin.timers.dash) launch(penguin, DASH_SPEED * 0.75);
  else if (speed > 7) penguin.timers.stun = 0.3;
  penguin.timers.dash = 0;
  penguin.vx += Math.cos(angle) * speed;
  penguin.vy += Math.sin(angle) * speed;
  penguin.lastHitBy = by;
  penguin.timers.blame = BLAME_SECONDS;
}

/**
 * Bounces two penguins apart if they touch, and returns how hard they met (0 if they did not).
 * @param {Penguin} a @param {Penguin} b
 */
export function collide(a, b) {
  const overlap = a.radius + b.radius - distance(a, b);
  if (overlap <= 0) return 0;

  const angle = Math.atan2(b.y - a.y, b.x - a.x);
  const [nx, ny] = [Math.cos(angle), Math.sin(angle)];
  a.x -= (nx * overlap) / 2;
  a.y -= (ny * overlap) / 2;
  b.x += (nx * overlap) / 2;
  b.y += (ny * overlap) / 2;

  const closing = (a.vx - b.vx) * nx + (a.vy - b.vy) * ny;
  if (closing <= 0) return 0;
  const impulse = (closing * 1.2 + LEAST_BOUNCE) / (1 / massOf(a) + 1 / massOf(b));
  shove(a, b, impulse, b.player);
  shove(b, a, impulse, a.player);
  return closing;
}
