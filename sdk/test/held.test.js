import assert from "node:assert/strict";
import { test } from "node:test";
import { HeldControls } from "../internal/delivery/held-controls.js";

test("only what is still held is released, and only once", () => {
  const held = new HeldControls();
  held.track("button", { id: "a", pressed: true });
  held.track("button", { id: "stick", pressed: true });
  held.track("button", { id: "a", pressed: false });
  held.track("stick", { x: 1, y: 0 });
  held.track("stick", { x: 0, y: 0 });
  held.track("stick:aim", { x: 0, y: -1 });
  held.track("sticker", { x: 1, y: 1 });
  held.track("button", null);
  assert.deepEqual(held.releaseAll(), [
    { inputType: "button", inputData: { id: "stick", pressed: false }, latest: false },
    { inputType: "stick:aim", inputData: { x: 0, y: 0 }, latest: true },
  ]);
  assert.deepEqual(held.releaseAll(), []);
});

test("a player cannot make a screen remember endless buttons", () => {
  const held = new HeldControls();
  for (let id = 0; id < 1000; id++) held.track("button", { id, pressed: true });
  assert.equal(held.releaseAll().length, 64);
});
