// Lantern Lake: an ordinary web page, which does not know that it is being streamed.
import { Controls } from "./controls.js";
import { Painter } from "./painter.js";
import { Sound } from "./sound.js";
import { World } from "./world.js";

const LONGEST_STEP_S = 0.1;

const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const painter = new Painter(canvas);
const sound = new Sound();
const world = new World(painter.size, (lantern) => sound.chime(lantern.x / painter.size.width));
const controls = new Controls(painter, () => world.flare());

let before = 0;

/** @param {number} now */
function frame(now) {
  const seconds = Math.min(LONGEST_STEP_S, (now - before) / 1000);
  before = now;
  painter.fitWindow();
  world.step(seconds, controls.heading(world.firefly));
  painter.paint(world);
  requestAnimationFrame(frame);
}

requestAnimationFrame(frame);
