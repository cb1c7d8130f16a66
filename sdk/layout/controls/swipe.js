import { hapticTick } from "../haptics.js";
import { build } from "../page.js";
import { DIRECTIONS, followFinger, mainDirection, screenReaderButton, stepwise } from "../touch.js";
import { zone } from "./zone.js";

/** A finger that travels less than this has tapped. */
const TAP_PIXELS = 16;
/** What a key or a screen reader reports, having no speed of its own. In pixels a millisecond. */
const USUAL_SPEED = 1;

/** @param {number} value */
const toHundredths = (value) => Math.round(value * 100) / 100 || 0;

/**
 * A pad that reports each stroke as the finger lifts.
 * @param {import("../types.js").SwipeControl} control @param {import("../../player.js").Player} player
 * @returns {import("../widget.js").Widget}
 */
export function swipe({ id, label }, player) {
  const puck = build("div", { class: "cb-puck" });
  const strokes = DIRECTIONS.map(([way]) => screenReaderButton(`Swipe ${way}`, () => stroke(way)));
  const tap = () => send(0, 0, 0);
  const pad = build("div", { class: "cb-pad" }, puck);
  const element = zone(
    "swipe",
    "",
    label || "Swipe",
    pad,
    ...strokes,
    screenReaderButton("Tap", tap),
  );

  /** @param {number} x @param {number} y A unit vector, or none for a tap. @param {number} speed */
  function send(x, y, speed) {
    const direction = mainDirection(x, y) || "tap";
    const [across, down, pace] = [x, y, speed].map(toHundredths);
    player.send("swipe", { id, direction, x: across, y: down, speed: pace });
    if (!puck.animate) return;
    const flown = speed ? `translate(${x * 150}%, ${y * 150}%)` : "scale(1.8)";
    puck.animate({ transform: ["none", flown], opacity: [1, 0] }, 250);
  }

  /** @param {import("../touch.js").Direction} direction */
  function stroke(direction) {
    for (const [way, x, y] of DIRECTIONS) if (way === direction) send(x, y, USUAL_SPEED);
  }

  /** @type {PointerEvent} */
  let start;
  const dropFinger = followFinger(element, {
    land: (event) => (start = event),
    lift(end) {
      if (!end) return;
      const [x, y] = [end.clientX - start.clientX, end.clientY - start.clientY];
      const length = Math.hypot(x, y);
      if (length < TAP_PIXELS) tap();
      else send(x / length, y / length, length / Math.max(1, end.timeStamp - start.timeStamp));
      hapticTick();
    },
  });
  const steps = stepwise(stroke);

  function release() {
    steps.release();
    dropFinger();
  }
  return { element, release, steer: steps.steer, hold: (_, holding) => holding && tap() };
}
