import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { World, numbersOf, range, total } from "./support/world.js";

const RUN = { seed: Number(process.env.SEED ?? 63), numRuns: Number(process.env.RUNS ?? 400) };

/** A call to one of the world's methods. */
const step = (weight, name, ...args) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), ...args),
});

const ROUGH_NETWORK = [
  step(12, "press", fc.integer({ min: 1, max: 3 })),
  step(1, "press", fc.constant(300)),
  step(6, "read", fc.constantFrom("stick", "tilt")),
  step(6, "wait", fc.constantFrom(10, 60, 300, 1100)),
  step(12, "deliver", fc.nat(20)),
  step(5, "deliverAll"),
  step(6, "lose", fc.nat(20)),
  step(2, "loseAll"),
  step(4, "repeat", fc.nat(20)),
  step(3, "switchPath", fc.nat(2)),
  step(1, "detach", fc.nat(2)),
  step(2, "attach", fc.nat(2)),
  step(2, "reloadPhone"),
  step(2, "reloadTv", fc.nat(2)),
];

/** Plays random steps, mends the network, and hands the world to `check`. */
function forEveryHistory({ maxScreens = 1, also = [] }, check) {
  const screens = fc.integer({ min: 1, max: maxScreens });
  const steps = fc.array(fc.oneof(...ROUGH_NETWORK, ...also), { maxLength: 100, size: "max" });
  const property = fc.property(screens, steps, (screens, steps) => {
    const world = new World({ screens });
    for (const [name, ...args] of steps) world[name](...args);
    world.settle();
    check(world);
  });
  fc.assert(property, RUN);
}

function assertRising(numbers) {
  assert.ok(
    numbers.every((n, i) => !i || n > numbers[i - 1]),
    `out of order or doubled: ${numbers}`,
  );
}

test("through loss, repeats, reordering, reloads and path switches, every screen gets each press once, in order", () => {
  forEveryHistory({ maxScreens: 3 }, (world) => {
    for (const tv of world.tvs) {
      assert.deepEqual(numbersOf(tv), range(1, world.pressed));
      assert.deepEqual(tv.gaps, []);
    }
    assert.deepEqual(world.phoneGaps, []);
    assert.equal(world.sender.outbox.inputs.size, 0);
  });
});

test("readings never go back, and every screen ends on the newest", () => {
  forEveryHistory({ maxScreens: 3, also: [step(1, "crashTv", fc.nat(2))] }, (world) => {
    for (const tv of world.tvs) {
      for (const [type, newest] of world.newestReadings) {
        const seen = tv.readings.filter((it) => it.inputType === type).map((it) => it.inputData);
        assert.deepEqual(
          seen,
          seen.toSorted((a, b) => a - b),
        );
        assert.equal(seen.at(-1), newest);
      }
    }
  });
});

test("when a TV crashes no press is lost, and both sides are told of any that may be doubled", () => {
  forEveryHistory({ also: [step(2, "crashTv", fc.constant(0))] }, (world) => {
    const seen = new Set();
    for (const tv of world.everyTv) {
      assertRising(numbersOf(tv));
      const doubled = numbersOf(tv).filter((n) => seen.has(n));
      assert.ok(doubled.length <= total(tv.gaps, "screen_restarted"));
      for (const n of numbersOf(tv)) seen.add(n);
    }
    assert.equal(seen.size, world.pressed);
    for (const gap of world.tvs[0].gaps) assert.deepEqual(world.phoneGaps.at(-1), gap);
  });
});

test("when a phone crashes no press is doubled, and the next page's all arrive", () => {
  forEveryHistory({ also: [step(1, "crashPhone")] }, (world) => {
    const [tv] = world.tvs;
    const epochs = new Set(tv.presses.map(({ epoch }) => epoch));
    const numbersIn = (epoch) => tv.presses.filter((it) => it.epoch === epoch).map(({ n }) => n);
    for (const numbers of [...epochs].map(numbersIn)) {
      assert.deepEqual(numbers, range(numbers[0], numbers.at(-1)));
    }
    assert.equal(numbersIn(world.epochs).length, world.sender.outbox.lastSeq);
    assert.ok(total(tv.gaps, "player_restarted") >= epochs.size - 1);
  });
});

test("when the outbox overflows, both sides are told exactly how many presses were dropped", () => {
  const bulky = step(2, "press", fc.constant(50), fc.constant("x".repeat(12_000)));
  forEveryHistory({ also: [bulky] }, (world) => {
    const [tv] = world.tvs;
    const missing = world.pressed - tv.presses.length;
    assertRising(numbersOf(tv));
    assert.equal(total(tv.gaps, "dropped"), missing);
    assert.equal(total(world.phoneGaps, "dropped"), missing);
    assert.ok(!missing || world.fullWarnings);
  });
});
