// What happens on the lake. Lengths are in parts of the window's shorter side, and times in seconds.

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {{ width: number, height: number }} Size */
/** @typedef {Point & { size: number, phase: number, litFor: number | null }} Lantern */
/** @typedef {Point & { age: number }} Trace */

export const SPARK_LIFE = 0.9;
export const FLARE_LIFE = 0.6;
const FLARE_REACH = 0.24;
/** The shore, in parts of the height. */
export const HORIZON = 0.66;

const SPEED = 0.9;
const AGILITY = 9;
const MARGIN = 0.03;
const TOUCH_REACH = 0.07;
const LANTERNS = 14;
const SPARK_EVERY = 0.03;
const MAX_FLARES = 4;

/** @type {(low: number, high: number) => number} */
const between = (low, high) => low + Math.random() * (high - low);
/** @type {(value: number, limit: number) => number} */
const within = (value, limit) => Math.max(MARGIN, Math.min(limit - MARGIN, value));
/** @type {(a: Point, b: Point) => number} */
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

export class World {
  /**
   * @param {Size} size Changes with the window.
   * @param {(lantern: Lantern) => void} onLit
   */
  constructor(size, onLit) {
    this.size = size;
    this.onLit = onLit;
    this.time = 0;
    this.lastSpark = 0;
    this.score = 0;
    this.firefly = { x: size.width / 2, y: size.height / 2, vx: 0, vy: 0 };
    /** @type {Trace[]} */
    this.sparks = [];
    /** @type {Trace[]} */
    this.flares = [];
    // A few are in the sky already, to show what the others are for.
    this.lanterns = Array.from({ length: LANTERNS }, (_, index) => {
      const lantern = this.newLantern(((index + 0.5) / LANTERNS) * size.width);
      return index % 3 ? lantern : { ...lantern, y: between(0.2, 0.6) * size.height, litFor: 2 };
    });
  }

  /** Sends out a ring that lights every lantern that it meets. */
  flare() {
    const { x, y } = this.firefly;
    if (this.flares.length < MAX_FLARES) this.flares.push({ x, y, age: 0 });
  }

  /**
   * @param {number} seconds
   * @param {Point} heading
   */
  step(seconds, heading) {
    this.time += seconds;
    this.fly(seconds, heading);
    for (const trace of [...this.sparks, ...this.flares]) trace.age += seconds;
    this.sparks = this.sparks.filter(({ age }) => age < SPARK_LIFE);
    this.flares = this.flares.filter(({ age }) => age < FLARE_LIFE);
    this.lanterns = this.lanterns.map((lantern) => this.drift(lantern, seconds));
  }

  /**
   * @param {number} seconds
   * @param {Point} heading
   */
  fly(seconds, heading) {
    const { firefly, size } = this;
    const turn = 1 - Math.exp(-AGILITY * seconds);
    firefly.vx += (heading.x * SPEED - firefly.vx) * turn;
    firefly.vy += (heading.y * SPEED - firefly.vy) * turn;
    firefly.x = within(firefly.x + firefly.vx * seconds, size.width);
    firefly.y = within(firefly.y + firefly.vy * seconds, size.height);

    if (this.time - this.lastSpark < SPARK_EVERY) return;
    this.lastSpark = this.time;
    const scatter = () => between(-0.015, 0.015);
    this.sparks.push({ x: firefly.x + scatter(), y: firefly.y + scatter(), age: 0 });
  }

  /**
   * @param {Lantern} lantern
   * @param {number} seconds
   * @returns {Lantern} A new one, once this one has left.
   */
  drift(lantern, seconds) {
    const { width, height } = this.size;
    lantern.x += lantern.size * 0.8 * seconds;
    if (lantern.litFor !== null) {
      lantern.litFor += seconds;
      lantern.y -= Math.min(lantern.litFor, 1.5) * lantern.size * seconds;
    } else if (this.isReached(lantern)) {
      lantern.litFor = 0;
      this.score++;
      this.onLit(lantern);
    }
    const stranded =
      lantern.litFor === null && (lantern.y < HORIZON * height || lantern.y > height);
    if (stranded) return this.newLantern(between(0, width));
    return lantern.x > width + 0.1 || lantern.y < -0.1 ? this.newLantern(-0.05) : lantern;
  }

  /** @param {Lantern} lantern */
  isReached(lantern) {
    const inRing = (/** @type {Trace} */ flare) => distance(flare, lantern) < flareRadius(flare);
    return distance(this.firefly, lantern) < TOUCH_REACH || this.flares.some(inRing);
  }

  /**
   * @param {number} x
   * @returns {Lantern}
   */
  newLantern(x) {
    const nearness = Math.random();
    const y = (HORIZON + 0.04 + nearness * 0.24) * this.size.height;
    return { x, y, size: 0.035 + nearness * 0.035, phase: between(0, 7), litFor: null };
  }
}

/** @param {Trace} flare */
export function flareRadius({ age }) {
  return FLARE_REACH * Math.sqrt(age / FLARE_LIFE);
}
