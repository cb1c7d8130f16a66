import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { StampLog, stamper } from "../internal/delivery/stamps.js";
import { ShownState } from "../internal/player/shown-state.js";
import { KeptState } from "../internal/screen/kept-state.js";

test("however two paths interleave, what is taken only gets newer, and ends at the newest", () => {
  const arrivals = fc.array(fc.nat(20), { minLength: 1 });
  const holds = fc.property(arrivals, (order) => {
    const stamps = Array.from({ length: 21 }, stamper());
    const log = new StampLog();
    const taken = order.filter((index) => log.note(stamps[index]) === "new");
    assert.ok(taken.every((index, at) => !at || index > taken[at - 1]));
    assert.equal(taken.at(-1), Math.max(...order));
  });
  fc.assert(holds, { seed: 1 });
});

test("a page's last stamp is old once another page has written", () => {
  const log = new StampLog();
  const ages = ["a:9", "a:9", "b:1", "a:9", "a:10", undefined].map((stamp) => log.note(stamp));
  assert.deepEqual(ages, ["new", "repeated", "new", "old", "new", "new"]);
});

const welcome = (fields) => ({ screenId: "me", screens: [{ screenId: "me" }], ...fields });
const holding = ({ data, stamp }) => welcome({ state: data, stateStamp: stamp });
const EMPTY = welcome({});

function screenThatSaw(first) {
  const kept = new KeptState();
  kept.handleWelcome(first);
  return kept;
}

test("a screen gives its state back to a broker that has lost it, or has an older one", () => {
  const earlierPage = holding({ data: "zero", stamp: "earlier:4" });
  const kept = screenThatSaw(earlierPage);
  assert.ok(kept.handleWelcome(EMPTY));
  const [one, two] = [kept.set("one", true), kept.set("two", true)];
  for (const older of [EMPTY, earlierPage, holding(one)]) assert.ok(kept.handleWelcome(older));
  assert.ok(!kept.handleWelcome(holding(two)));
  assert.equal(kept.frame.data, "two");
});

test("a screen does not bring back what something else has replaced", () => {
  const beside = screenThatSaw({ ...holding({ data: 1, stamp: "b:1" }), screens: [{}, {}] });
  assert.ok(!beside.handleWelcome(EMPTY), "the other screen may have moved on");

  const pushed = screenThatSaw(welcome({ state: "pushed", stateFrom: "host" }));
  assert.ok(!pushed.handleWelcome(EMPTY), "a push is lost only when a screen has replaced it");

  const overtaken = screenThatSaw(EMPTY);
  overtaken.set("mine", true);
  assert.ok(!overtaken.handleWelcome(holding({ data: "theirs", stamp: "b:1" })));
  assert.equal(overtaken.frame.data, "theirs");
});

test("a player who is ahead of the broker ignores the push that it had, but not a newer one", () => {
  const shown = new ShownState();
  shown.take({ data: "pushed", from: "host" });
  shown.take({ data: "direct", stamp: "a:1", unsent: true }, "direct");
  shown.handleWelcome({ state: "pushed", stateFrom: "host" });
  assert.equal(shown.data, "direct");
  shown.handleWelcome({ state: "newer", stateFrom: "host" });
  assert.equal(shown.data, "newer");
});

test("a player takes the same push again once the broker has caught up", () => {
  const shown = new ShownState();
  shown.take({ data: "lobby", from: "host" });
  shown.take({ data: "round", stamp: "a:1", unsent: true }, "direct");
  assert.ok(!shown.take({ data: "round", stamp: "a:1" }));
  shown.handleWelcome({ state: "lobby", stateFrom: "host" });
  assert.equal(shown.data, "lobby");
});
