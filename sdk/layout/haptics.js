import { connectedGamepads } from "./gamepads.js";

const TICK_MS = 10;

/** The feel of a press on glass. */
export function hapticTick() {
  if (navigator.vibrate) navigator.vibrate(TICK_MS);
}

/**
 * Plays a game's pattern on the phone, and its total time on any gamepad that rumbles.
 * @param {number | readonly number[]} pattern Milliseconds on, off, on and so on.
 */
export function vibrate(pattern) {
  const times = typeof pattern === "number" ? [pattern] : [...pattern];
  if (navigator.vibrate) navigator.vibrate(times);
  const duration = times.reduce((sum, time, index) => (index % 2 ? sum : sum + time), 0);
  for (const { vibrationActuator } of connectedGamepads()) {
    if (!vibrationActuator) continue;
    const effect = { duration, strongMagnitude: 0.7, weakMagnitude: 0.7 };
    vibrationActuator.playEffect("dual-rumble", effect).catch(() => {});
  }
}
