import assert from "node:assert/strict";
import { test } from "node:test";
import { TICK_MS } from "../internal/player/client.js";
import { ChannelHealth } from "../internal/transport/channel-health.js";

function liveAt(now) {
  const health = new ChannelHealth(now);
  health.poll(now);
  health.handleAnswer(now, now + 1);
  assert.ok(health.live);
  return health;
}

test("a stall is noticed within 500 ms, however the ticks fall", () => {
  for (let phase = 1; phase <= TICK_MS; phase++) {
    const health = liveAt(0);
    for (let now = phase; now <= 500; now += TICK_MS) health.poll(now);
    assert.ok(!health.live, `with the first tick at ${phase} ms`);
  }
});

test("a page whose timers slept for a minute sees no stall", () => {
  const health = liveAt(0);
  assert.ok(health.poll(60_000));
  assert.ok(health.live);
});

test("a stalled channel needs three prompt answers in a row", () => {
  const health = liveAt(0);
  const verdicts = [400, 5, 5, 400, 5, 5, 5].map((delay, index) => {
    const now = (index + 1) * 1000;
    health.poll(now);
    health.handleAnswer(now, now + delay);
    return health.live;
  });
  assert.deepEqual(verdicts, [false, false, false, false, false, false, true]);
});
