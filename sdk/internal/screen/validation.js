import { checkLayout } from "../../layout/check.js";
import { asJson } from "../transport/wire.js";

const MAX_PULSES = 32;
const MAX_PULSE_MS = 5000;

/**
 * Makes a screen throw in the game's own page when it is given what no phone could follow.
 * @param {import("../common/types.js").Screen} screen
 */
export function withValidation(screen) {
  const { setLayout, vibrate } = screen;
  screen.setLayout = (layout, playerId) => {
    if (layout !== null) checkLayout(layout);
    // Unknown fields are ignored, whatever they hold.
    setLayout(asJson(JSON.parse(JSON.stringify(layout))), playerId);
  };
  screen.vibrate = (pattern, playerId) => {
    const pulses = Array.isArray(pattern) ? pattern : [pattern];
    const isPulse = (/** @type {number} */ ms) => ms === +ms && ms >= 0 && ms <= MAX_PULSE_MS;
    if (pulses.length > MAX_PULSES || !pulses.every(isPulse)) {
      throw new TypeError(`A pattern is up to ${MAX_PULSES} times of 0 to ${MAX_PULSE_MS} ms.`);
    }
    vibrate(pattern, playerId);
  };
  return screen;
}
