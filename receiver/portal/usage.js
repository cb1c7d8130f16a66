// A game's latency and usage, as charts.
import { moment, number } from "../account/format.js";
import { chart } from "./chart.js";
import { inSteps, percentile, sum } from "./statistics.js";

/** @typedef {import("./statistics.js").Hour} Hour */

/** @type {[import("./statistics.js").Measure, string][]} */
const MEASURES = [
  ["sessions", "Sessions"],
  ["players", "Players"],
  ["notifications", "Notifications delivered"],
  ["streams", "Streams"],
  ["renderMinutes", "Render minutes"],
];

/** @param {{ roundTripBoundsMs: number[], hours: Hour[] }} usage @param {number} hoursAStep */
export function usageCharts({ roundTripBoundsMs: bounds, hours }, hoursAStep) {
  const steps = inSteps(hours, hoursAStep);
  const times = steps.map(([{ at }]) => {
    const start = new Date(at);
    const date = start.toLocaleDateString(undefined, { day: "numeric", month: "short" });
    const time = start.toLocaleTimeString(undefined, { hour: "numeric", minute: "2-digit" });
    return {
      tick: hoursAStep === 1 ? time : date,
      label: hoursAStep === 24 ? date : moment(start),
    };
  });

  /** Round trips are counted by bound, so a percentile is known only that closely. @param {Hour[]} span @param {number} share */
  function latency(span, share) {
    const index = percentile(span, share);
    if (index < 0) return { value: null, text: "none" };
    const isSlowest = index === bounds.length - 1;
    const text = isSlowest ? `> ${number(bounds[index - 1])} ms` : `≤ ${number(bounds[index])} ms`;
    return { value: bounds[index], text };
  }
  const [typical, slow] = [latency(hours, 0.5), latency(hours, 0.95)];
  const latencyChart = chart({
    name: "Latency",
    headline: typical.value === null ? "No pings" : `p50 ${typical.text} · p95 ${slow.text}`,
    about: "Round trip, in ms",
    shape: "lines",
    times,
    series: [
      { name: "p50", points: steps.map((step) => latency(step, 0.5)) },
      { name: "p95", points: steps.map((step) => latency(step, 0.95)) },
    ],
  });

  const about = `Each bar is ${{ 1: "an hour", 24: "a day" }[hoursAStep] || `${hoursAStep} hours`}`;
  const counts = MEASURES.map(([measure, name]) => {
    const values = steps.map((step) => sum(step.map((hour) => hour[measure])));
    const points = values.map((value) => ({ value, text: number(value) }));
    return chart({
      name,
      headline: number(sum(values)),
      about,
      shape: "bars",
      times,
      series: [{ name, points }],
    });
  });
  return [latencyChart, ...counts];
}
