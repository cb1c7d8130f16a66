// Draws the things on the ice. Everything is shapes, as a TV may have no emoji and a slow network.
import { isolate } from "../../../sdk/screen.js";
import { SNOWBALL_REACH, SNOWBALL_SECONDS } from "../rules/arena.js";
import { TAU, TILT } from "./stage.js";

/** @import { Pickup, Snowball } from "../rules/arena.js" */
/** @import { Player } from "../rules/game.js" */
/** @import { Penguin } from "../rules/penguin.js" */
/** @import { Stage } from "./stage.js" */

const FEATHERS = "#1b2540";
const SHADOW = "rgba(20, 70, 130, 0.22)";
const LONGEST_LABEL = 12;

/** Each icon is a polygon's corners: x, y, x, y... */
export const POWER_LOOKS = {
  giant: { color: "#8b5cf6", icon: [0, -7, 7, 1, 3, 1, 3, 6, -3, 6, -3, 1, -7, 1] },
  turbo: { color: "#f59e0b", icon: [2, -8, -5, 1, -1, 1, -2, 8, 5, -1, 1, -1] },
  shock: { color: "#ec4899", icon: [0, -8, 2, -2, 8, 0, 2, 2, 0, 8, -2, 2, -8, 0, -2, -2] },
};

/** @param {Stage} stage @param {Penguin} penguin @param {boolean} cheering */
export function drawPenguin(stage, penguin, cheering) {
  const { pen, time } = stage;
  const { player, timers } = penguin;
  pen.save();
  pen.translate(penguin.x, penguin.y * TILT);
  pen.scale(penguin.radius, penguin.radius);
  stage.oval(SHADOW, 0.08, 0.2, 1.08, 1.05 * TILT);
  if (timers.turbo)
    stage.ring(POWER_LOOKS.turbo.color, 0, 0.1, 1.25 + Math.sin(time * 18) * 0.08, 0.1);
  if (cheering) pen.translate(0, -Math.abs(Math.sin(time * 7)) * 0.7);
  if (player.away) pen.globalAlpha = 0.55;

  drawRubberRing(stage, player.color, penguin.facing);
  pen.rotate(timers.stun ? Math.sin(time * 35) * 0.25 : penguin.vx * 0.025);
  drawBird(stage, penguin, cheering);
  pen.restore();
}

/** @param {Stage} stage @param {string} color @param {number} spin */
function drawRubberRing(stage, color, spin) {
  const { pen } = stage;
  stage.oval(color, 0, 0.08, 1, TILT);
  stage.oval("rgba(0, 0, 30, 0.28)", 0, 0.08, 1, TILT);
  stage.oval(color, 0, -0.12, 1, TILT);
  pen.strokeStyle = "rgba(255, 255, 255, 0.7)";
  pen.lineWidth = 0.26;
  pen.lineCap = "butt";
  for (let stripe = 0; stripe < 4; stripe++) {
    const from = spin + ((stripe + 0.4) * TAU) / 4;
    pen.beginPath();
    pen.ellipse(0, -0.13, 0.78, 0.74 * TILT, 0, from, from + 0.3);
    pen.stroke();
  }
}

/** @param {Stage} stage @param {Penguin} penguin @param {boolean} cheering */
function drawBird(stage, { player, timers, facing }, cheering) {
  const flapping = cheering || timers.dash || timers.stun;
  const flap = flapping ? 1.7 + Math.sin(stage.time * 22) * 0.5 : 0.7;
  const plumage = player.bot ? "#4a5874" : FEATHERS;
  for (const side of [-1, 1])
    stage.oval(plumage, side * 0.6, -0.35 - flap * 0.2, 0.15, 0.36, -side * flap);
  stage.oval(plumage, 0, -0.62, 0.58, 0.8);

  // The face slides round the body, but never quite out of sight.
  const x = cheering ? 0 : Math.cos(facing) * 0.17;
  const y = cheering ? 0 : (Math.sin(facing) - 1) * 0.06;
  stage.oval("#fff", x * 0.7, -0.32, 0.4, 0.42);
  for (const side of [-1, 1]) {
    const shut = player.away || timers.stun;
    stage.oval("#fff", x + side * 0.17, y - 0.82, 0.21, 0.27);
    stage.oval(FEATHERS, x * 1.3 + side * 0.17, y * 1.4 - 0.84, 0.08, shut ? 0.025 : 0.1);
  }
  stage.oval("#ffa726", x * 1.7, y - 0.62, 0.17, 0.1, x);

  if (player.bot) stage.oval(plumage, 0, -1.5, 0.04, 0.2);
  else stage.oval(player.color, 0, -1.3, 0.38, 0.19);
  stage.oval(player.bot ? "#ff5d5d" : "#fff", 0, player.bot ? -1.68 : -1.52, 0.12);
}

/** @param {Stage} stage @param {Penguin} penguin */
export function drawName(stage, { player, x, y, radius }) {
  const letters = Array.from(player.name);
  const name =
    letters.length > LONGEST_LABEL
      ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…`
      : player.name;
  stage.label(
    player.away ? `${isolate(name)} (away)` : isolate(name),
    x,
    y * TILT - radius * 1.8 - 0.12,
    0.42,
  );
}

/** @param {Stage} stage @param {Pickup} pickup */
export function drawPickup(stage, pickup) {
  const { pen } = stage;
  const { color, icon } = POWER_LOOKS[pickup.power];
  const { x } = pickup;
  const y = pickup.y * TILT - 0.55 + Math.sin(stage.time * 4 + x) * 0.1;
  stage.oval(SHADOW, x, pickup.y * TILT + 0.1, 0.45, 0.25);
  stage.oval("#fff", x, y, 0.56);
  stage.oval(color, x, y, 0.49);
  pen.beginPath();
  for (let i = 0; i < icon.length; i += 2) pen.lineTo(x + icon[i] * 0.045, y + icon[i + 1] * 0.045);
  pen.fillStyle = "#fff";
  pen.fill();
}

/** The sight of a player who is in the water. @param {Stage} stage @param {Player} player */
export function drawAim(stage, { aim, color, cooldown }) {
  const { pen } = stage;
  pen.globalAlpha = cooldown ? 0.35 : 0.85;
  pen.setLineDash([0.34, 0.28]);
  pen.lineDashOffset = stage.time;
  stage.ring(color, aim.x, aim.y * TILT, 0.8, 0.13);
  pen.setLineDash([]);
  stage.oval(color, aim.x, aim.y * TILT, 0.16, 0.16 * TILT);
  pen.globalAlpha = 1;
}

/** @param {Stage} stage @param {Snowball} snowball */
export function drawSnowball(stage, { x, y, landsIn, thrower }) {
  const remaining = landsIn / SNOWBALL_SECONDS;
  const shadow = SNOWBALL_REACH * (1 - remaining * 0.8);
  stage.oval(SHADOW, x, y * TILT, shadow, shadow * TILT);
  const top = y * TILT - 0.3 - 12 * remaining * (2 - remaining);
  stage.oval(thrower.color, x, top, 0.56);
  stage.oval("#fff", x - 0.03, top - 0.04, 0.47);
}
