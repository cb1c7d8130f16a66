// Draws the sea and the floe, in a few large fills: a weak TV pays for each one.
import { CRACK_SECONDS, FLOE_RADIUS, lastingTiles } from "../rules/floe.js";
import { TAU, TILT } from "./stage.js";

/** @import { Floe, Tile } from "../rules/floe.js" */
/** @import { Stage } from "./stage.js" */

const SHADES = ["#f4fbff", "#e6f5fd", "#d9eefb"];
const THICKNESS = 0.5;
const CORNERS = [0, 1, 2, 3, 4, 5].map((index) => {
  const angle = ((index + 0.5) * TAU) / 6;
  return { x: Math.cos(angle), y: Math.sin(angle) * TILT };
});
/** A jagged split across a tile, and its two branches. */
// prettier-ignore
const CRACKS = [
  [[-1, 0.1], [-0.55, -0.12], [-0.2, 0.14], [0.2, -0.14], [0.55, 0.08], [1, -0.1]],
  [[-0.2, 0.14], [-0.1, 0.5], [-0.3, 0.8]],
  [[0.2, -0.14], [0.45, -0.6]],
];
const WAVES = Array.from({ length: 70 }, (_, index) => {
  const angle = index * 2.4;
  const reach = 2.1 * Math.sqrt(index + 2);
  return {
    x: Math.cos(angle) * reach * 1.1,
    y: Math.sin(angle) * reach * 0.62,
    phase: index * 1.7,
  };
});

/** @param {Stage} stage */
export function drawSea(stage) {
  const { pen, time } = stage;
  const swell = FLOE_RADIUS + Math.sin(time * 0.9) * 0.15;
  stage.oval("#10467a", 0, 0.4, swell + 4.6, (swell + 4) * TILT);
  stage.oval("#14538c", 0, 0.4, swell + 2.2, (swell + 2) * TILT);

  pen.beginPath();
  for (const { x, y, phase } of WAVES) {
    const left = x + Math.sin(time * 0.6 + phase) * 0.4;
    const crest = 0.16 + Math.sin(time * 1.5 + phase) * 0.1;
    pen.moveTo(left, y);
    pen.quadraticCurveTo(left + 0.25, y + crest, left + 0.5, y);
    pen.quadraticCurveTo(left + 0.75, y + crest, left + 1, y);
  }
  pen.strokeStyle = "#2a6cab";
  pen.lineWidth = 0.07;
  pen.lineCap = "round";
  pen.stroke();
}

/** @param {Stage} stage @param {Floe} floe */
export function drawFloe(stage, floe) {
  const { pen, time } = stage;
  const afloat = lastingTiles(floe, 0);
  const firm = lastingTiles(floe, CRACK_SECONDS);
  const cracking = afloat.filter((tile) => tile.sinksAt <= floe.age + CRACK_SECONDS);

  fillTiles(pen, "#3d8fc9", afloat, 1.2 + Math.sin(time * 2) * 0.05, THICKNESS);
  fillTiles(pen, "#79bde6", afloat, 1, THICKNESS);

  for (const tile of cracking) {
    const doom = 1 - (tile.sinksAt - floe.age) / CRACK_SECONDS;
    const x = tile.x + Math.sin(time * 40 + tile.shade * 9) * 0.05 * doom;
    const y = tile.y + (doom ** 3 * 0.35) / TILT;
    fillTiles(pen, `hsl(203, 85%, ${84 - doom * 18}%)`, [{ ...tile, x, y }], 0.95, 0);
    drawCracks(pen, x, y * TILT, tile.shade, doom);
  }

  fillTiles(pen, "#b9def4", firm, 1.02, 0.03);
  SHADES.forEach((color, index) => {
    const alike = firm.filter((tile) => Math.floor(tile.shade * SHADES.length) === index);
    fillTiles(pen, color, alike, 0.965, 0);
  });
}

/**
 * @param {CanvasRenderingContext2D} pen @param {string} color @param {Tile[]} tiles
 * @param {number} size @param {number} depth  How far the tile's lower edge is pulled down.
 */
function fillTiles(pen, color, tiles, size, depth) {
  pen.beginPath();
  for (const tile of tiles) {
    CORNERS.forEach((corner, index) => {
      const x = tile.x + corner.x * size;
      const y = tile.y * TILT + corner.y * size + (corner.y > 0 ? depth : 0);
      if (index) pen.lineTo(x, y);
      else pen.moveTo(x, y);
    });
  }
  pen.fillStyle = color;
  pen.fill();
}

/** @param {CanvasRenderingContext2D} pen @param {number} x @param {number} y @param {number} seed @param {number} doom */
function drawCracks(pen, x, y, seed, doom) {
  const size = Math.min(0.8, 0.3 + doom);
  const [cos, sin] = [Math.cos(seed * 40) * size, Math.sin(seed * 40) * size];
  pen.beginPath();
  for (const line of CRACKS) {
    line.forEach(([u, v], index) => {
      pen[index ? "lineTo" : "moveTo"](x + u * cos - v * sin, y + (u * sin + v * cos) * TILT);
    });
  }
  pen.strokeStyle = "#2f7fbb";
  pen.lineWidth = 0.05;
  pen.stroke();
}
