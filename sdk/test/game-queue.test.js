import assert from "node:assert/strict";
import { test } from "node:test";
import { GameQueue, MAX_QUEUED_INPUTS } from "../internal/embed/queue.js";

const input = (inputData, latest = false) => ({
  name: "input",
  value: { from: "ann", inputType: latest ? "stick" : "tap", inputData, latest },
});

const taken = (queue) => queue.take().map(({ value }) => value.inputData ?? value);

function withOneOfThreeConfirmed() {
  const queue = new GameQueue([input(1), input(2), input(3)]);
  queue.confirm(queue.take()[0].number);
  return queue;
}

test("a game that is still loading gets every press, and the newest reading", () => {
  const queue = new GameQueue([]);
  for (const item of [input("left", true), input(1), input("right", true), input(2)]) {
    queue.add(item);
  }
  assert.deepEqual(taken(queue), [1, "right", 2]);
});

test("after a page that said how far it got, the next gets the rest", () => {
  const queue = withOneOfThreeConfirmed();
  queue.rewind(true);
  assert.deepEqual(taken(queue), [2, 3]);
});

test("after a page that vanished, the next is told what may be doubled", () => {
  const queue = withOneOfThreeConfirmed();
  queue.rewind(false);
  assert.deepEqual(taken(queue), [{ playerId: "ann", reason: "screen_restarted", count: 2 }, 2, 3]);
});

test("a full queue drops its oldest, and says how many", () => {
  const queue = new GameQueue([]);
  for (let n = 1; n <= MAX_QUEUED_INPUTS + 2; n++) queue.add(input(n));
  const [gap, first] = taken(queue);
  assert.deepEqual(gap, { playerId: "ann", reason: "dropped", count: 2 });
  assert.equal(first, 3);
  queue.add(input(0));
  assert.deepEqual(taken(queue), [], "a game that confirms nothing gets no more");
});
