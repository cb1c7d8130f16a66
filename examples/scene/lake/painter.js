import * as art from "./art.js";
import { FLARE_LIFE, HORIZON, SPARK_LIFE, flareRadius } from "./world.js";

const FIREFLY = art.glow(["#f4fff0", "#7dffb0e0", "#3cf0a050", "#3cf0a018", "#3cf0a000"]);
const WARMTH = art.glow(["#ffb050b0", "#ff903c40", "#ff783c10", "#ff783c00"]);
const DARK_LANTERN = art.lantern(["#9a86b8", "#5d4a86"]);
const LIT_LANTERN = art.lantern(["#e8502e", "#ffa040", "#fff2b8"]);
const KINDLING_S = 0.25;

/** Draws the world on a canvas that fills the window. */
export class Painter {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    /** The world's size, and the pixels in each of its units. */
    this.size = { width: 1, height: 1 };
    this.unit = 1;
    this.backdrop = canvas;
    this.fitWindow();
  }

  fitWindow() {
    const [width, height] = [innerWidth, innerHeight].map((pixels) => Math.max(16, pixels));
    if (this.canvas.width === width && this.canvas.height === height) return;
    Object.assign(this.canvas, { width, height });
    this.unit = Math.min(width, height);
    Object.assign(this.size, { width: width / this.unit, height: height / this.unit });
    this.backdrop = art.backdrop(width, height);
  }

  /** @param {MouseEvent} event */
  toWorld({ clientX, clientY }) {
    return { x: clientX / this.unit, y: clientY / this.unit };
  }

  /** @param {import("./world.js").World} world */
  paint({ time, lanterns, sparks, flares, firefly, score }) {
    this.pen.globalAlpha = 1;
    this.pen.drawImage(this.backdrop, 0, 0);
    this.paintScore(score);
    const farFirst = lanterns.slice().sort((a, b) => a.size - b.size);
    for (const lantern of farFirst) this.paintLantern(lantern, time);
    for (const flare of flares) this.paintFlare(flare);
    for (const { x, y, age } of sparks) {
      this.stamp(FIREFLY, x, y + age * age * 0.07, 0.035, 1 - age / SPARK_LIFE);
    }
    this.stamp(FIREFLY, firefly.x, firefly.y, 0.15 + Math.sin(time * 6) * 0.015, 1);
  }

  /** @param {number} score */
  paintScore(score) {
    const { pen, unit } = this;
    pen.font = `${Math.round(unit * 0.05)}px Georgia, serif`;
    pen.fillStyle = "#ffe6c8";
    pen.fillText(score ? `${score} alight` : "Light the lanterns", unit * 0.05, unit * 0.09);
  }

  /**
   * @param {import("./world.js").Lantern} lantern
   * @param {number} time
   */
  paintLantern({ x, y, size, phase, litFor }, time) {
    const bobbed = y + Math.sin(time * 1.7 + phase) * size * 0.08;
    const light = litFor === null ? 0 : Math.min(1, litFor / KINDLING_S);
    if (light < 1 && y > HORIZON * this.size.height) {
      this.stamp(DARK_LANTERN, x, y + size * 0.9, size * 0.85, 0.15);
      this.stamp(DARK_LANTERN, x, bobbed, size, 1);
    }
    if (!light) return;
    this.stamp(WARMTH, x, bobbed, size * 3.2, light * (0.9 + Math.sin(time * 9 + phase) * 0.1));
    this.stamp(LIT_LANTERN, x, bobbed, size, light);
  }

  /** @param {import("./world.js").Trace} flare */
  paintFlare(flare) {
    const { pen, unit } = this;
    pen.globalAlpha = 1 - flare.age / FLARE_LIFE;
    pen.strokeStyle = "#ffe9b0";
    pen.lineWidth = unit * 0.006;
    pen.beginPath();
    pen.arc(flare.x * unit, flare.y * unit, flareRadius(flare) * unit, 0, 2 * Math.PI);
    pen.stroke();
  }

  /**
   * @param {HTMLCanvasElement} sprite
   * @param {number} x
   * @param {number} y
   * @param {number} size
   * @param {number} opacity
   */
  stamp(sprite, x, y, size, opacity) {
    const { pen, unit } = this;
    pen.globalAlpha = opacity;
    pen.drawImage(sprite, (x - size / 2) * unit, (y - size / 2) * unit, size * unit, size * unit);
  }
}
