// Pictures that are drawn once and then only copied: gradients are slow without a GPU.
import { HORIZON } from "./world.js";

/** @typedef {CanvasRenderingContext2D} Pen */

const SKY = ["#090b2a", "#1d1a52", "#532a73", "#b84d72", "#f79a68"];
const RIDGES = [
  { colour: "#6b3572", rise: 0.2, seed: 1 },
  { colour: "#3c2259", rise: 0.13, seed: 5.2 },
  { colour: "#1a1438", rise: 0.06, seed: 8.5 },
];
const SPRITE_PIXELS = 192;

/**
 * The sky, the hills and their reflection.
 * @param {number} width
 * @param {number} height
 */
export function backdrop(width, height) {
  const shore = Math.ceil(height * HORIZON);
  const unit = Math.min(width, height);
  const land = picture(width, shore, (pen) => {
    pen.fillStyle = blend(pen.createLinearGradient(0, 0, 0, shore * 0.92), SKY);
    pen.fillRect(0, 0, width, shore);
    drawStars(pen, unit);
    drawMoon(pen, width * 0.76, shore * 0.36, unit * 0.06);
    for (const ridge of RIDGES) drawRidge(pen, ridge, unit);
  });
  return picture(width, height, (pen) => {
    pen.drawImage(land, 0, 0);
    for (let y = shore; y < height; y += 2) {
      const depth = (y - shore) / (height - shore);
      const ripple = Math.sin(y * 0.7) * Math.sin(y * 0.23) * depth * unit * 0.03;
      pen.drawImage(
        land,
        0,
        (shore - 2) * (1 - depth * 0.85),
        width,
        2,
        ripple - unit * 0.03,
        y,
        width + unit * 0.06,
        2,
      );
    }
    pen.fillStyle = blend(pen.createLinearGradient(0, shore, 0, height), [
      "#0b103a50",
      "#070a24b0",
    ]);
    pen.fillRect(0, shore, width, height - shore);
  });
}

/** @param {string[]} colours From the middle outwards. */
export function glow(colours) {
  return sprite((pen) => {
    pen.fillStyle = blend(pen.createRadialGradient(0, 0, 0, 0, 0, 1), colours);
    pen.fillRect(-1, -1, 2, 2);
  });
}

/** @param {string[]} colours Of the paper, from the top down. */
export function lantern(colours) {
  return sprite((pen) => {
    pen.fillStyle = blend(pen.createLinearGradient(0, -1, 0, 0.9), colours);
    pen.fill(new Path2D("M-.45 .85C-.7 .3-.95-.9 0-.95C.95-.9 .7 .3 .45 .85Z"));
    pen.strokeStyle = "#40102040";
    pen.lineWidth = 0.04;
    pen.stroke(new Path2D("M-.16 .85C-.3 .2-.45-.8 0-.95C.45-.8 .3 .2 .16 .85"));
    pen.fillStyle = "#2a1428";
    pen.fillRect(-0.47, 0.82, 0.94, 0.13);
  });
}

/**
 * @param {Pen} pen
 * @param {number} unit
 */
function drawStars(pen, unit) {
  const { width, height } = pen.canvas;
  for (let count = 0; count < 160; count++) {
    const lowness = Math.random() * 0.7;
    pen.fillStyle = `rgba(255, 240, 255, ${(0.8 - lowness) * Math.random() + 0.1})`;
    disc(pen, Math.random() * width, lowness * height, unit * 0.001 * (1 + Math.random() * 1.5));
  }
}

/** @type {(pen: Pen, x: number, y: number, radius: number) => void} */
function drawMoon(pen, x, y, radius) {
  const halo = pen.createRadialGradient(x, y, radius, x, y, radius * 4);
  pen.fillStyle = blend(halo, ["#ffe0e050", "#ffe0e014", "#ffe0e000"]);
  disc(pen, x, y, radius * 4);
  pen.fillStyle = "#ffeedd";
  disc(pen, x, y, radius);
}

/** @type {(pen: Pen, ridge: (typeof RIDGES)[0], unit: number) => void} */
function drawRidge(pen, { colour, rise, seed }, unit) {
  const { width, height } = pen.canvas;
  pen.beginPath();
  pen.moveTo(0, height);
  for (let x = 0; x < width + 4; x += 4) {
    const along = x / unit + seed;
    const peaks = [2.3, 5.9, 13.7].map((pitch) => (1 - Math.abs(Math.sin(along * pitch))) / pitch);
    pen.lineTo(x, height - unit * rise * (0.35 + 1.7 * peaks.reduce((sum, peak) => sum + peak)));
  }
  pen.lineTo(width + 4, height);
  pen.fillStyle = colour;
  pen.fill();
}

/** @type {(pen: Pen, x: number, y: number, radius: number) => void} */
function disc(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

/** @type {(gradient: CanvasGradient, colours: string[]) => CanvasGradient} */
function blend(gradient, colours) {
  colours.forEach((colour, index) => gradient.addColorStop(index / (colours.length - 1), colour));
  return gradient;
}

/** @param {(pen: Pen) => void} draw Draws between -1 and 1. */
function sprite(draw) {
  const half = SPRITE_PIXELS / 2;
  return picture(SPRITE_PIXELS, SPRITE_PIXELS, (pen) => {
    pen.setTransform(half, 0, 0, half, half, half);
    draw(pen);
  });
}

/** @type {(width: number, height: number, draw: (pen: Pen) => void) => HTMLCanvasElement} */
function picture(width, height, draw) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  draw(/** @type {Pen} */ (canvas.getContext("2d")));
  return canvas;
}
