// What a game is doing and has done, with the switches that choose which part to see.
import { button, problem } from "../account/controls.js";
import { explain } from "../account/format.js";
import { box } from "../account/parts.js";
import { make } from "../common/dom.js";
import { refill } from "./refill.js";
import { sessionsCard } from "./sessions.js";
import { usageCharts } from "./usage.js";

const POLL_MS = 10000;
const PERIODS = {
  "24 h": { hours: 24, hoursAStep: 1 },
  "7 d": { hours: 7 * 24, hoursAStep: 6 },
  "30 d": { hours: 30 * 24, hoursAStep: 24 },
};

/**
 * @template Value
 * @param {string} name @param {Record<string, Value>} options @param {Value} first @param {(value: Value) => void} choose
 */
function choice(name, options, first, choose) {
  const labels = Object.entries(options).map(([label, value]) => {
    const input = make("input", {
      type: "radio",
      name,
      checked: value === first,
      onchange: () => choose(value),
    });
    return make("label", {}, input, label);
  });
  return make(
    "fieldset",
    { className: "choice" },
    make("legend", { className: "unseen" }, name),
    ...labels,
  );
}

/** Returns what fills `place` from `load`. A slow answer never covers a newer one. @param {HTMLElement} place @param {() => Promise<HTMLElement[]>} load */
function loaderFor(place, load) {
  let newest = 0;
  return async () => {
    const turn = ++newest;
    const parts = await load().catch((error) => [problem(explain(error))]);
    if (turn === newest) refill(place, parts);
  };
}

/** @param {import("./types.js").GameApi} api @param {import("./types.js").Environment} environment */
export function activity(api, environment) {
  let period = PERIODS["24 h"];
  const [now, charts] = [box("stack"), box("charts")];
  const fillNow = loaderFor(now, async () => [
    sessionsCard(await api("GET", `/sessions?environment=${environment}`)),
  ]);
  const fillCharts = loaderFor(charts, async () => {
    const { hours, hoursAStep } = period;
    return usageCharts(
      await api("GET", `/usage?environment=${environment}&hours=${hours}`),
      hoursAStep,
    );
  });
  const refresh = () => Promise.all([fillNow(), fillCharts()]);

  const switches = box(
    "buttons",
    choice(
      "Environment",
      /** @type {const} */ ({ Test: "test", Live: "live" }),
      environment,
      (chosen) => {
        environment = chosen;
        refresh();
      },
    ),
    choice("Period", PERIODS, period, (chosen) => {
      period = chosen;
      fillCharts();
    }),
    button("Refresh", refresh),
  );
  const top = box("activity-top", make("h2", {}, "Activity"), switches);
  const section = make("section", { className: "stack" }, top, charts, now);

  const poll = setInterval(() => {
    if (!section.isConnected) clearInterval(poll);
    else if (!document.hidden) fillNow();
  }, POLL_MS);
  refresh();
  return section;
}
