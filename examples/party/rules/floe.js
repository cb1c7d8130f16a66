// The arena: hexagons of ice that crack and sink, from the rim inwards. One unit is a tile's side.

export const FLOE_RADIUS = 8.8;
/** How long a tile shows its cracks before it sinks. */
export const CRACK_SECONDS = 1.6;

const FIRST_SINKING = 6;
const LAST_SINKING = 36;
const TILE_WIDTH = Math.sqrt(3);
/** A little more than a tile, so that a penguin can teeter on the edge. */
const FOOTHOLD = 1.15;

/**
 * @typedef {{ x: number, y: number }} Point
 * @typedef {Point & { shade: number, sinksAt: number }} Tile
 * @typedef {{ tiles: Tile[], age: number }} Floe  Tiles are listed from the back to the front.
 */

/** @param {Point} a @param {Point} b */
export const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/**
 * @param {() => number} random
 * @returns {Floe}
 */
export function createFloe(random) {
  /** @type {Tile[]} */
  const tiles = [];
  for (let row = -6; row <= 6; row++) {
    for (let column = -9; column <= 9; column++) {
      const x = (column + row / 2) * TILE_WIDTH;
      const y = row * 1.5;
      if (Math.hypot(x, y) < FLOE_RADIUS) tiles.push({ x, y, shade: random(), sinksAt: 0 });
    }
  }

  // The last ice is somewhere else each round, so waiting in the middle does not pay.
  const refuge = { x: (random() - 0.5) * 5, y: (random() - 0.5) * 5 };
  const exposure = (/** @type {Tile} */ tile) => distance(tile, refuge) + tile.shade * 1.4;
  const doomed = [...tiles].sort((a, b) => exposure(b) - exposure(a));
  doomed.forEach((tile, index) => {
    const turn = index / (doomed.length - 1);
    // Slower towards the end, when each tile matters more.
    const progress = 0.7 * turn + 0.3 * turn ** 12;
    tile.sinksAt = FIRST_SINKING + (LAST_SINKING - FIRST_SINKING) * progress;
  });
  return { tiles, age: 0 };
}

/**
 * Ages the floe, and returns the tiles that sank meanwhile.
 * @param {Floe} floe @param {number} seconds
 */
export function melt(floe, seconds) {
  const before = floe.age;
  floe.age += seconds;
  return floe.tiles.filter((tile) => tile.sinksAt > before && tile.sinksAt <= floe.age);
}

/**
 * The tiles that will still float in `seconds`.
 * @param {Floe} floe @param {number} seconds
 */
export function lastingTiles(floe, seconds) {
  return floe.tiles.filter((tile) => tile.sinksAt > floe.age + seconds);
}

/**
 * Whether there is ice under `point`, now or in `seconds`.
 * @param {Floe} floe @param {Point} point
 */
export function holds(floe, point, seconds = 0) {
  const then = floe.age + seconds;
  return floe.tiles.some(
    (tile) =>
      tile.sinksAt > then && (tile.x - point.x) ** 2 + (tile.y - point.y) ** 2 < FOOTHOLD ** 2,
  );
}
