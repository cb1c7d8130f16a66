// Particles, trails, ripples and shake. None of it changes the game.
import { SHOCK_REACH, SNOWBALL_REACH } from "../rules/arena.js";
import { POINTS } from "../rules/game.js";
import { POWER_LOOKS } from "./sprites.js";
import { TAU, TILT } from "./stage.js";

/** @import { Point } from "../rules/floe.js" */
/** @import { Game, GameEvent } from "../rules/game.js" */
/** @import { Stage } from "./stage.js" */

/**
 * Something that fades away. `draw` is told its age in seconds, and as a part of its life.
 * @typedef {{ age: number, life: number, draw(age: number, progress: number): void }} Effect
 */

/** For each layer. Beyond it, new effects are skipped. */
const MAX_EFFECTS = 220;
const TRAIL_INTERVAL = 0.035;
const GRAVITY = 22;
const SPRAY = "#9fdcff";

/** @param {number} low @param {number} high */
const between = (low, high) => low + Math.random() * (high - low);

export class Effects {
  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    /** @type {Record<"below" | "above", Effect[]>} */
    this.layers = { below: [], above: [] };
    this.nextTrailIn = 0;
  }

  /** @param {GameEvent} event */
  show(event) {
    switch (event.type) {
      case "spawn":
        return this.ripple(event.at, event.player.color, 2);
      case "dash":
        return this.burst(event.at, SPRAY, 6, 3);
      case "bump":
        this.stage.shake(event.force * 0.016);
        if (event.force > 8) this.ripple(event.at, "#ffc531", 2);
        return this.burst(event.at, "#ffc531", Math.min(14, event.force), 5);
      case "splash":
        this.stage.shake(0.25);
        this.ripple(event.at, "#fff", 2.6);
        this.burst(event.at, event.player.color, 8, 3);
        return this.burst(event.at, SPRAY, 22, 4);
      case "knock-out":
        return this.shout(event.at, `+${POINTS.knockOut}`, event.player.color);
      case "sink":
        return this.ripple({ x: event.at.x, y: event.at.y + 0.5 }, SPRAY, 1.2);
      case "snowball":
        this.stage.shake(0.12);
        this.ripple(event.at, SPRAY, SNOWBALL_REACH);
        return this.burst(event.at, "#bfe4fa", 16, 5);
      case "power": {
        const { color } = POWER_LOOKS[event.power];
        if (event.power === "shock") this.stage.shake(0.3);
        this.ripple(event.at, color, event.power === "shock" ? SHOCK_REACH : 1.8);
        return this.shout(event.at, `${event.power.toUpperCase()}!`, color);
      }
    }
  }

  /** @param {Game} game @param {number} seconds */
  advance(game, seconds) {
    const survives = (/** @type {Effect} */ effect) => (effect.age += seconds) < effect.life;
    this.layers.below = this.layers.below.filter(survives);
    this.layers.above = this.layers.above.filter(survives);

    this.nextTrailIn -= seconds;
    if (this.nextTrailIn > 0) return;
    this.nextTrailIn = TRAIL_INTERVAL;
    if (game.phase === "podium") {
      this.confetti(game.players[Math.floor(between(0, game.players.length))].color);
    } else if (game.phase !== "result") {
      for (const penguin of game.arena.penguins) this.trail(penguin);
    }
  }

  drawBelow() {
    this.draw(this.layers.below);
  }

  drawAbove() {
    this.draw(this.layers.above);
  }

  /** @param {Effect[]} layer */
  draw(layer) {
    const { pen } = this.stage;
    for (const { age, life, draw } of layer) {
      pen.globalAlpha = Math.min(0.95, 2.5 * (1 - age / life));
      draw(age, age / life);
    }
    pen.globalAlpha = 1;
  }

  /** @param {"below" | "above"} layer @param {number} life @param {Effect["draw"]} draw */
  add(layer, life, draw) {
    if (this.layers[layer].length < MAX_EFFECTS) this.layers[layer].push({ age: 0, life, draw });
  }

  /** @param {import("../rules/penguin.js").Penguin} penguin */
  trail({ x, y, vx, vy, radius, timers, player }) {
    if (Math.hypot(vx, vy) < 2.5) return;
    const strength = timers.dash ? 0.5 : 0.13;
    this.add("below", 0.45, (_, progress) => {
      const size = radius * 0.85 * (1 - progress * 0.7);
      this.stage.pen.globalAlpha = strength * (1 - progress);
      this.stage.oval(player.color, x, y * TILT, size, size * TILT);
    });
  }

  /** @param {Point} at @param {string} color @param {number} reach */
  ripple({ x, y }, color, reach) {
    this.add("below", 0.5, (_, progress) => {
      const radius = reach * (1 - (1 - progress) ** 3);
      this.stage.ring(color, x, y * TILT, radius, 0.02 + reach * 0.08 * (1 - progress));
    });
  }

  /** @param {Point} at @param {string} color @param {number} count @param {number} speed */
  burst({ x, y }, color, count, speed) {
    for (let made = 0; made < count; made++) {
      const angle = between(0, TAU);
      const vx = Math.cos(angle) * speed * between(0.3, 1);
      const vy = Math.sin(angle) * speed * between(0.3, 1) * TILT - between(3, 8);
      const size = between(0.07, 0.17);
      this.add("above", between(0.35, 0.65), (age) => {
        this.stage.oval(color, x + vx * age, y * TILT + (vy + (GRAVITY * age) / 2) * age, size);
      });
    }
  }

  /** @param {Point} at @param {string} text @param {string} color */
  shout({ x, y }, text, color) {
    this.add("above", 1.2, (age) => this.stage.label(text, x, y * TILT - 1.6 - age, 0.8, color));
  }

  /** @param {string} color */
  confetti(color) {
    const x = between(-15, 15);
    const fall = between(4, 7);
    this.add("above", 4, (age) => {
      const flutter = 0.03 + Math.abs(Math.sin(age * fall)) * 0.12;
      this.stage.oval(color, x + Math.sin(age * 2 + x), -9 + age * fall, 0.2, flutter, age * 3 + x);
    });
  }
}
