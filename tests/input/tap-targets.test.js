// For any valid layout, at any size, a tap on a control sends that control.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

const SEED = Number(process.env.LAYOUT_SEED ?? 1);
const RUNS = Number(process.env.LAYOUT_RUNS ?? 60);
/** Every target is looked at. This many of each layout's also get a real touch. */
const TOUCHED = 2;
/** In CSS pixels, for 24 controls on the smallest phone. */
const SMALLEST_TARGET = 12;

const words = (most) =>
  fc.oneof(
    { weight: 6, arbitrary: fc.constantFrom("A", "B", "Go", "Jump", "Settings", "Inventory") },
    { weight: 1, arbitrary: fc.constantFrom("Put the kettle on", "שלום עולם", "🎲🎲🎲") },
    { weight: 1, arbitrary: fc.constantFrom("W".repeat(most), "so long ".repeat(most / 8)) },
  );
const ofType = (type, fields) => fc.record({ type: fc.constant(type), ...fields });
const caption = { label: fc.option(words(200), { nil: undefined }) };
const large = ofType("button", { label: words(200) });
const small = ofType("button", { label: words(200), small: fc.constant(true) });
const zone = fc.oneof(...["stick", "dpad", "swipe", "tilt"].map((type) => ofType(type, caption)));
const read = fc.oneof(
  ofType("label", { text: words(496) }),
  ofType("choice", { ...caption, options: fc.array(words(200), { minLength: 1, maxLength: 32 }) }),
  ofType("text", { ...caption, submit: words(32) }),
);
const some = (control, usual) =>
  fc.oneof(
    { weight: 4, arbitrary: fc.array(control, { maxLength: usual }) },
    { weight: 1, arbitrary: fc.array(control, { maxLength: 24, size: "max" }) },
  );
const layouts = fc
  .tuple(some(read, 1), some(zone, 2), some(large, 4), some(small, 4))
  .map((groups) => groups.flat().slice(-24));
/** What is left below a header, from the smallest phone either way up to a tablet. */
const sizes = fc.oneof(
  fc.constantFrom([320, 416], [568, 224], [360, 576], [844, 300], [667, 260]),
  fc.tuple(fc.integer({ min: 320, max: 1000 }), fc.integer({ min: 320, max: 900 })),
);

const SETTINGS = [
  { type: "dpad" },
  ...["A", "B"].map((label) => ({ type: "button", label })),
  ...["Start", "Select", "Map", "Settings"].map((label) => ({
    type: "button",
    label,
    small: true,
  })),
];

/** Runs in the page: the real screen, player and controls, over a room in memory. */
async function setUp(brokerUrl) {
  const { mountLayout } = await import(`${brokerUrl}/sdk/layout.js`);
  const room = (await import(`${brokerUrl}/sdk/testing.js`)).createRoom();
  const player = await room.join();
  const pad = document.body.appendChild(document.createElement("div"));
  const inputs = [];
  room.screen.on("input", (input) => inputs.push(input));
  let unmount, targets;

  /** Each thing to tap, with what the game should hear of it. */
  function findTargets(controls) {
    const taken = {};
    const next = (selector) =>
      pad.querySelectorAll(selector)[(taken[selector] = (taken[selector] ?? -1) + 1)];
    const button = (id) => [pad.querySelector(`[data-button="${id}"]`), `button ${id}`];
    return controls.flatMap(({ type, id }) => {
      if (type === "button") return [button(id)];
      if (type === "dpad") return ["up", "down", "left", "right"].map((w) => button(`${id}:${w}`));
      if (type === "swipe") return [[next(".cb-swipe"), `swipe ${id}`]];
      if (type === "stick" || type === "tilt") return [[next(".cb-stick"), `stick:${id}`]];
      if (type === "label") return [];
      if (type === "text") {
        const [field, send] = next(".cb-entry").children;
        field.value = "word";
        return [[send, `text ${id}`]];
      }
      const options = next(".cb-choice").querySelectorAll("button");
      return [...options].map((option, index) => [option, `choice ${id} ${index}`]);
    });
  }

  /** The part of it that shows, once a player has scrolled to it if they can. */
  function boxOf(element) {
    const box = () => element.getBoundingClientRect();
    const page = element.closest(".cb-page");
    if (!page) return box();
    const frame = page.getBoundingClientRect();
    page.scrollTop += box().top + box().height / 2 - frame.top - frame.height / 2;
    const top = Math.max(box().top, frame.top);
    return new DOMRect(box().left, top, box().width, Math.min(box().bottom, frame.bottom) - top);
  }

  window.rig = {
    async show(controls, [width, height]) {
      unmount?.();
      pad.style.cssText = `position:fixed;top:0;left:0;width:${width}px;height:${height}px`;
      room.screen.setLayout({ controls });
      await room.settle();
      unmount = mountLayout(pad, player);
      targets = findTargets(controls);
      return targets.length;
    },
    /** The targets that are too small, or that something else covers near the middle or an edge. */
    faults: (smallest) =>
      targets.flatMap(([element, name]) => {
        const { left, top, width, height } = boxOf(element);
        if (Math.min(width, height) < smallest) return [`${name} is ${width}x${height}`];
        const spots = [0.5, 0.1, 0.9].flatMap((part) => [
          [left + width * part, top + height / 2],
          [left + width / 2, top + height * part],
        ]);
        const hits = spots.map(([x, y]) => document.elementFromPoint(x, y));
        const other = hits.find((hit) => !element.contains(hit));
        return other === undefined ? [] : [`${name} is under ${other?.outerHTML.slice(0, 80)}`];
      }),
    aim(index) {
      const [element, name] = targets[index];
      const { left, top, width, height } = boxOf(element);
      inputs.length = 0;
      return { name, x: left + width / 2, y: top + height / 2 };
    },
    async heard() {
      await room.settle();
      const names = inputs.map(({ inputType, inputData: { id, index } }) =>
        [inputType, id, index].filter((part) => part !== undefined).join(" "),
      );
      return names.length > 0 && [...new Set(names)];
    },
  };
}

test("a tap on a control sends that control", async (t) => {
  const [broker, browser] = await Promise.all([startBroker(t), startBrowser(t)]);
  const site = await startSite(t, {
    "/": '<!doctype html><meta name="viewport" content="width=device-width" />',
  });
  const tablet = { viewport: { width: 1000, height: 900 }, hasTouch: true, isMobile: true };
  const page = await openDevice(browser, tablet, site);
  await page.evaluate(setUp, broker.url);
  const cdp = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) =>
    cdp.send("Input.dispatchTouchEvent", { type, touchPoints });

  async function check(unnamed, size, picks) {
    const controls = unnamed.map((control, index) => ({ ...control, id: `c${index}` }));
    const count = await page.evaluate((it) => window.rig.show(...it), [controls, size]);
    assert.deepEqual(await page.evaluate((px) => window.rig.faults(px), SMALLEST_TARGET), []);
    for (const index of new Set(count ? picks.map((pick) => pick % count) : [])) {
      const { name, x, y } = await page.evaluate((index) => window.rig.aim(index), index);
      await touch("touchStart", { x, y });
      // A stick says nothing until it is pushed.
      if (name.startsWith("stick")) await touch("touchMove", { x: x + 30, y });
      await touch("touchEnd");
      const heard = await until(name, () => page.evaluate(() => window.rig.heard()), 10_000);
      assert.deepEqual(heard, [name]);
    }
  }

  const picks = fc.array(fc.nat(), { minLength: TOUCHED, maxLength: TOUCHED });
  const examples = [[SETTINGS, [667, 310], [9, 4]]];
  const options = { seed: SEED, numRuns: RUNS, examples, endOnFailure: true };
  await fc.assert(fc.asyncProperty(layouts, sizes, picks, check), {
    ...options,
    includeErrorInReport: true,
  });
});
