import assert from "node:assert/strict";
import { test } from "node:test";
import { isNumbered } from "../internal/delivery/inbox.js";
import { MAX_HELD_INPUTS } from "../internal/delivery/outbox.js";
import { MAX_READING_TYPES, WINDOW } from "../internal/delivery/protocol.js";
import { AWAY_GRACE_MS } from "../internal/delivery/sender.js";
import { World, numbersOf, range, total } from "./support/world.js";

function settledWorld(options) {
  const world = new World(options);
  world.settle();
  return world;
}

const readingsOf = (tv) => tv.readings.map(({ inputData }) => inputData);

test("input sent before any screen attaches goes to the first one", () => {
  const world = settledWorld({ screens: 0 });
  world.press(3);
  world.addTv();
  world.settle();
  assert.deepEqual(numbersOf(world.tvs[0]), [1, 2, 3]);
});

test("a second screen starts from the present", () => {
  const world = settledWorld();
  world.press(3);
  world.settle();
  world.addTv();
  world.press();
  world.settle();
  assert.deepEqual(world.tvs.map(numbersOf), [[1, 2, 3, 4], [4]]);
  assert.deepEqual(world.tvs[1].gaps, []);
});

test("a screen that is away does not hold up another, and catches up within its grace", () => {
  const world = settledWorld({ screens: 2 });
  world.detach(1);
  world.press(WINDOW * 2);
  for (let trip = 0; trip < 4; trip++) world.deliverAll();
  assert.equal(world.tvs[0].presses.length, WINDOW * 2);
  world.wait(AWAY_GRACE_MS);
  world.settle();
  assert.deepEqual(numbersOf(world.tvs[1]), range(1, WINDOW * 2));
});

test("past its grace, both sides are told what a screen missed", () => {
  const world = settledWorld({ screens: 2 });
  world.detach(1);
  world.press(40);
  world.deliverAll();
  world.deliverAll();
  world.wait(AWAY_GRACE_MS + 1);
  world.settle();
  assert.deepEqual(world.tvs[1].gaps, [{ reason: "dropped", count: 40 }]);
  assert.deepEqual(world.phoneGaps, world.tvs[1].gaps);
});

test("a full outbox drops its oldest, and warns once", () => {
  const world = settledWorld();
  world.detach(0);
  world.press(MAX_HELD_INPUTS + 5);
  assert.equal(world.fullWarnings, 1);
  world.settle();
  assert.deepEqual(numbersOf(world.tvs[0]), range(6, MAX_HELD_INPUTS + 5));
  assert.equal(total(world.phoneGaps, "dropped"), 5);
});

test("an input too large for the broker is reported, and does not block the rest", () => {
  const world = settledWorld();
  world.press();
  world.press(1, "x".repeat(20_000));
  world.press();
  world.settle();
  assert.deepEqual(numbersOf(world.tvs[0]), [1, 3]);
  assert.deepEqual(world.phoneGaps, [{ reason: "dropped", count: 1 }]);
});

test("a silent screen is sent one window of presses, and no stream of readings", () => {
  const world = settledWorld();
  world.press(WINDOW + 100);
  assert.equal(world.packets.length, WINDOW);
  world.read("stick");
  world.wait(500);
  world.loseAll();
  for (let i = 0; i < 50; i++) world.read("stick");
  assert.ok(world.packets.length <= 1);
  world.settle();
  assert.deepEqual(readingsOf(world.tvs[0]), [51]);
});

test("a reading does not wait for a lost press", () => {
  const world = settledWorld();
  world.press();
  world.loseAll();
  world.read("stick");
  world.deliverAll();
  assert.deepEqual(readingsOf(world.tvs[0]), [1]);
  assert.deepEqual(numbersOf(world.tvs[0]), []);
});

test("a reloaded TV is told again where the stick is held", () => {
  const world = settledWorld();
  world.read("stick");
  world.settle();
  world.reloadTv(0);
  world.settle();
  assert.deepEqual(readingsOf(world.tvs[0]), [1, 1]);
});

test("the number of reading types is bounded", () => {
  const world = settledWorld();
  for (const n of range(1, MAX_READING_TYPES)) world.read(`dial${n}`);
  assert.throws(() => world.read("one more"), RangeError);
});

test("a malformed frame takes no part in the sequence", () => {
  const good = { inputType: "tap", seq: 1, delivery: ["epoch", 5] };
  assert.ok(isNumbered(good));
  const faults = [
    { seq: -1 },
    { seq: 1.5 },
    { inputType: 7 },
    { latest: true },
    { delivery: "epoch" },
    { delivery: ["e".repeat(33), 5] },
    { delivery: ["epoch", "soon"] },
  ];
  for (const fault of faults) assert.ok(!isNumbered({ ...good, ...fault }), JSON.stringify(fault));
});
