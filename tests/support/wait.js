import { setTimeout as pause } from "node:timers/promises";

/** Polls until `probe` gives something truthy, and returns it. */
export async function until(what, probe, timeout = 60_000) {
  const deadline = Date.now() + timeout;
  for (;;) {
    const found = await probe();
    if (found) return found;
    if (Date.now() > deadline) throw new Error(`timed out waiting for ${what}`);
    await pause(25);
  }
}
