import assert from "node:assert/strict";
import { test } from "node:test";
import { SilenceDetector } from "../internal/screen/silence.js";

/** The first of these poll times at which a player, last heard at 0, counts as silent. */
function silentAt(fromSdk, times) {
  const silence = new SilenceDetector();
  silence.handleFrame(fromSdk, 0);
  return times.find((now) => silence.poll(now));
}

const ticks = Array.from({ length: 100 }, (_, index) => (index + 1) * 100);

test("a player who probes is silent after three seconds, and a plain one never", () => {
  assert.equal(silentAt(true, ticks), 3100);
  assert.equal(silentAt(false, ticks), undefined);
});

test("a screen's own stall is not taken for the player's silence", () => {
  assert.equal(silentAt(true, [900, 60_000, 60_100]), undefined);
});
