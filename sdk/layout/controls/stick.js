import { build } from "../page.js";
import { DIRECTIONS, followFinger, screenReaderButton } from "../touch.js";
import { zone } from "./zone.js";

/** A resting thumb trembles by about this much of the stick's travel. */
const DEAD_ZONE = 0.08;
/** The knob's travel, as a part of the base's width. */
const TRAVEL = 0.36;
/** How long a screen reader's push lasts. */
const NUDGE_MS = 400;

/** @param {number} value */
const toThousandths = (value) => Math.round(value * 1000) / 1000 || 0;

/**
 * An analog stick that centres itself wherever a thumb lands in its zone, as eyes are on the TV.
 * @param {{ id?: string, label?: string }} control @param {import("../../player.js").Player} player
 */
export function stick({ id, label }, player, name = "Stick") {
  const knob = build("div", { class: "cb-knob" });
  const base = build("div", { class: "cb-base" }, knob);
  const nudges = DIRECTIONS.map(([way, x, y]) =>
    screenReaderButton(`Push ${way}`, () => nudge(x, y)),
  );
  const element = zone("stick", name, label, base, ...nudges);
  /** @type {Map<string, [number, number]>} What each source asks for. The last to begin wins. */
  const pushes = new Map();
  let sent = [0, 0];
  let grip = { x: 0, y: 0, travel: 1 };
  let nudgeTimer = 0;

  /** @param {string} source @param {number} x @param {number} y */
  function steer(source, x, y) {
    const reach = Math.hypot(x, y);
    if (reach < DEAD_ZONE) pushes.delete(source);
    else pushes.set(source, [x / Math.max(1, reach), y / Math.max(1, reach)]);
    report();
  }

  function report() {
    const [x, y] = ([...pushes.values()].pop() || [0, 0]).map(toThousandths);
    if (x === sent[0] && y === sent[1]) return;
    sent = [x, y];
    player.stick(x, y, id);
    knob.style.transform = `translate(${x * 75}%, ${y * 75}%)`;
  }

  /** @param {number} x @param {number} y */
  function nudge(x, y) {
    steer("nudge", x, y);
    clearTimeout(nudgeTimer);
    nudgeTimer = window.setTimeout(() => steer("nudge", 0, 0), NUDGE_MS);
  }

  const dropFinger = followFinger(element, {
    land({ clientX: x, clientY: y }) {
      const { left, top, width } = base.getBoundingClientRect();
      grip = { x, y, travel: width * TRAVEL };
      base.style.transform = `translate(${x - left - width / 2}px, ${y - top - width / 2}px)`;
    },
    move({ clientX, clientY }) {
      steer("thumb", (clientX - grip.x) / grip.travel, (clientY - grip.y) / grip.travel);
    },
    lift() {
      steer("thumb", 0, 0);
      base.style.transform = "";
    },
  });

  function release() {
    pushes.clear();
    dropFinger();
  }
  return { element, steer, release };
}
