// What every race's report is made of.
import { availableParallelism, cpus } from "node:os";

function percentile(samples, rank) {
  const sorted = samples.toSorted((a, b) => a - b);
  const place = ((sorted.length - 1) * rank) / 100;
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

export function median(turns, figure) {
  const samples = turns.map((turn) => turn[figure]);
  return percentile(samples, 50);
}

function summarize(turns) {
  const latencies = turns.flatMap((turn) => turn.latencies);
  const [fps, cpu, memory] = ["fps", "cpu", "memory"].map((figure) => median(turns, figure));
  return { p50: percentile(latencies, 50), p95: percentile(latencies, 95), fps, cpu, memory };
}

/** One server's figure over another's. */
export const ratio = (figure, turns, peerTurns) =>
  summarize(turns)[figure] / summarize(peerTurns)[figure];

export const row = (...cells) => `| ${cells.join(" | ")} |`;
export const times = (value) => `${value.toFixed(2)}x`;
export const verdict = (value, most) => `at most ${most}x: ${value <= most ? "met" : "MISSED"}`;

function serverRow(name, turns) {
  const { p50, p95, fps, cpu, memory } = summarize(turns);
  const each = turns.map(({ latencies }) => Math.round(percentile(latencies, 50))).join(", ");
  const [usual, slow, ...costs] = [p50, p95, cpu, memory].map(Math.round);
  return row(name, usual, slow, fps.toFixed(1), ...costs, each);
}

/** The method, and a row for each of `servers`, which maps a turn's key to a name. */
export function figures({ rounds, presses, browserVersion, turns }, servers) {
  const rows = Object.entries(servers).map(([key, name]) => serverRow(name, turns[key]));
  const idle = Math.min(...Object.keys(servers).flatMap((key) => turns[key].map((it) => it.idle)));
  return `The page is an animated canvas with a tone, watched by a Chromium on the same cores. \
${rounds} interleaved rounds of ${presses} key presses at random moments, each server started afresh. \
Input to picture runs from the viewer's key event to the video frame callback that shows it, over all \
presses; the other figures are medians of the rounds. Frames count only if the game drew them anew. \
CPU and memory (PSS) cover every server-side process. \
${cpus()[0].model}, ${availableParallelism()} cores, Chromium ${browserVersion}. \
In the busiest turn, ${Math.round(idle)}% of a core was idle; near none, the times measure the machine.

| Server | p50 ms | p95 ms | Frames a second | CPU, % of a core | Memory, MB | p50 of each round |
|---|---|---|---|---|---|---|
${rows.join("\n")}`;
}
