// One server's turn: started afresh, played, measured and stopped.
import { setTimeout as pause } from "node:timers/promises";
import { idleSeconds } from "./processes.js";

/** Long enough for start-up work to end and for the bit rate to settle. */
const SETTLE_MS = 3000;
const WARM_UP_PRESSES = 3;

/** Runs `work`, and then stops everything that it handed to `scope.after`. */
export async function withScope(work) {
  const cleanups = [];
  try {
    return await work({ after: (cleanup) => cleanups.unshift(cleanup) });
  } finally {
    // One that fails must not leave the rest running.
    for (const cleanup of cleanups) await Promise.resolve().then(cleanup).catch(console.error);
  }
}

export async function measurePlay({ family, viewer }, presses) {
  await pause(SETTLE_MS);
  await viewer.play(WARM_UP_PRESSES);
  const readClocks = () => ({
    cpu: family.cpuSeconds(),
    idle: idleSeconds(),
    ms: performance.now(),
  });
  const before = readClocks();
  const played = await viewer.play(presses);
  const after = readClocks();
  const percent = (clock) => (100_000 * (after[clock] - before[clock])) / (after.ms - before.ms);
  return { ...played, cpu: percent("cpu"), idle: percent("idle"), memory: family.megabytes() };
}

/** The megabytes of a stream and of the spare that replaces its renderer in the pool. */
export async function measureWithSpare({ family, warmed }) {
  await warmed(2);
  await pause(SETTLE_MS);
  return family.megabytes();
}
