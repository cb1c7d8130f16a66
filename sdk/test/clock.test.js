import assert from "node:assert/strict";
import { test } from "node:test";
import { ClockOffset, localNow } from "../internal/common/clock.js";

test("the offset comes from the quickest round trip", () => {
  const offset = new ClockOffset();
  offset.add(0, 5090, 100);
  offset.add(200, 5202, 204);
  offset.add(300, 5310, 400);
  assert.equal(offset.value, 5000);
});

test("when the other clock jumps, quicker samples from before are forgotten", () => {
  const offset = new ClockOffset();
  offset.add(0, 5001, 2);
  offset.add(100, 9120, 140);
  assert.equal(offset.value, 9000);
});

test("the local clock counts a sleep, and ignores a wall clock that is set back", (t) => {
  let wall = Date.now();
  t.mock.method(Date, "now", () => wall);
  t.mock.method(performance, "now", () => 0);
  const start = localNow();
  wall += 30_000;
  assert.equal(localNow() - start, 30_000);
  wall -= 3_600_000;
  assert.equal(localNow() - start, 30_000);
});
