// The results, as Markdown.
import { availableParallelism, cpus } from "node:os";

const SERVERS = {
  castbroker: "castbroker",
  webrtc: "Selkies, WebRTC",
  websockets: "Selkies, WebSocket",
};

const TARGETS = [
  { name: "Input to picture, p50", figure: "p50", most: 0.9 },
  { name: "Input to picture, p95", figure: "p95", most: 0.9 },
  { name: "Server CPU", figure: "cpu", most: 1 },
  { name: "Memory", figure: "memory", most: 0.8 },
];
const MOST_WARM_TO_COLD = 0.25;

function percentile(samples, rank) {
  const sorted = samples.toSorted((a, b) => a - b);
  const place = ((sorted.length - 1) * rank) / 100;
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

function median(turns, figure) {
  const samples = turns.map((turn) => turn[figure]);
  return percentile(samples, 50);
}

function summarize(turns) {
  const latencies = turns.flatMap((turn) => turn.latencies);
  const [fps, cpu, memory] = ["fps", "cpu", "memory"].map((figure) => median(turns, figure));
  return { p50: percentile(latencies, 50), p95: percentile(latencies, 95), fps, cpu, memory };
}

const ratio = (turns, figure, peer) =>
  summarize(turns.castbroker)[figure] / summarize(turns[peer])[figure];
const warmToCold = (turns) => median(turns.warm, "startMs") / median(turns.castbroker, "startMs");

export const meetsTargets = ({ turns }) =>
  TARGETS.every(({ figure, most }) => ratio(turns, figure, "webrtc") <= most) &&
  warmToCold(turns) <= MOST_WARM_TO_COLD;

const row = (...cells) => `| ${cells.join(" | ")} |`;
const times = (value) => `${value.toFixed(2)}x`;
const verdict = (value, most) => `at most ${most}x: ${value <= most ? "met" : "MISSED"}`;

function serverRow(name, turns) {
  const { p50, p95, fps, cpu, memory } = summarize(turns);
  const each = turns.map(({ latencies }) => Math.round(percentile(latencies, 50))).join(", ");
  const [usual, slow, ...costs] = [p50, p95, cpu, memory].map(Math.round);
  return row(name, usual, slow, fps.toFixed(1), ...costs, each);
}

function targetRow({ name, figure, most }, turns) {
  const [webrtc, websockets] = ["webrtc", "websockets"].map((peer) => ratio(turns, figure, peer));
  return row(name, times(webrtc), verdict(webrtc, most), times(websockets));
}

export function markdown({ rounds, presses, versions, turns }) {
  const servers = Object.entries(SERVERS).map(([key, name]) => serverRow(name, turns[key]));
  const [cold, warm] = [turns.castbroker, turns.warm].map((it) =>
    Math.round(median(it, "startMs")),
  );
  const spare = Math.round(median(turns.warm, "memory") - median(turns.castbroker, "memory"));
  const idle = Math.min(...Object.keys(SERVERS).flatMap((key) => turns[key].map((it) => it.idle)));
  return `## A stream, beside Selkies

An animated canvas with a tone, at 720p30 in H.264, watched by a Chromium on the same cores. \
${rounds} interleaved rounds of ${presses} key presses at random moments, each server started afresh. \
Input to picture runs from the viewer's key event to the video frame callback that shows it, over all \
presses; the other figures are medians of the rounds. Frames count only if the game drew them anew. \
CPU and memory (PSS) cover every server-side process. \
${cpus()[0].model}, ${availableParallelism()} cores, Chromium ${versions.chromium}, Selkies ${versions.selkies}. \
In the busiest turn, ${Math.round(idle)}% of a core was idle; near none, the times measure the machine.

| Server | p50 ms | p95 ms | Frames a second | CPU, % of a core | Memory, MB | p50 of each round |
|---|---|---|---|---|---|---|
${servers.join("\n")}

| castbroker's | To Selkies over WebRTC | Target | To Selkies over WebSocket |
|---|---|---|---|
${TARGETS.map((target) => targetRow(target, turns)).join("\n")}

From the create call to the first frame takes ${cold} ms cold and ${warm} ms warm, which is \
${times(warmToCold(turns))} (${verdict(warmToCold(turns), MOST_WARM_TO_COLD)}). A warm spare adds ${spare} MB.`;
}
