import assert from "node:assert/strict";
import { test } from "node:test";
import { PauseDetector } from "../internal/screen/pause.js";

const GOOD = { playerId: "ann", status: "joined", rtt: 20, silent: false };

/** The reason for a pause, if any, after each change. They come 600 ms apart. */
function reasons(...changes) {
  const judge = new PauseDetector();
  return changes.map((change, step) => judge.poll([{ ...GOOD, ...change }], step * 600)[0]?.reason);
}

const away = { status: "away" };
const none = undefined;

test("a link must stay bad to pause a game, and stay good to resume it", () => {
  assert.deepEqual(reasons({}, away, {}, away, {}), [none, none, none, none, none]);
  assert.deepEqual(reasons({}, away, away, {}, away, {}, {}), [
    none,
    none,
    "away",
    "away",
    "away",
    "away",
    none,
  ]);
});

test("a slow link that only just passes the line again is not trusted at once", () => {
  const rtts = [20, 1200, 1200, 900, 900, 900, 400].map((rtt) => ({ rtt }));
  assert.deepEqual(reasons(...rtts), [none, none, "slow", "slow", "slow", "slow", none]);
});

test("a far link that was good before an outage is good after it", () => {
  const far = { rtt: 600 };
  assert.deepEqual(reasons(far, away, away, far, far), [none, none, "away", "away", none]);
  // Probes that sat out a stall come back as long round trips.
  const stalled = reasons(far, { rtt: 2500 }, { rtt: 1500 }, ...Array(9).fill(far));
  assert.deepEqual([stalled[2], stalled.at(-1)], ["slow", none]);
});

test("nobody waits for a seat that was never in play, or is gone", () => {
  assert.deepEqual(reasons(away, away, away), [none, none, none]);
  const judge = new PauseDetector();
  judge.poll([GOOD], 0);
  assert.deepEqual(judge.poll([{ ...GOOD, silent: true }], 2000), [
    { playerId: "ann", reason: "silent" },
  ]);
  assert.deepEqual(judge.poll([], 2001), []);
});
