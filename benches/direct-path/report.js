// The results, as Markdown and as a chart.
import { availableParallelism, cpus } from "node:os";

const TARGET_RATIO = 0.15;
const PATHS = { relay: "Relay", direct: "Direct" };

function percentile(samples, rank) {
  return samples.toSorted((a, b) => a - b)[Math.ceil((samples.length * rank) / 100) - 1];
}

/** A percentile, over some rounds, of one part of the journey. */
function latency(rounds, rank, part = "whole") {
  const samples = rounds.flat().map((touch) => touch[part]);
  return percentile(samples, rank);
}

const ratio = ({ direct, relay }) => latency(direct, 50) / latency(relay, 50);

export const meetsTarget = (results) => ratio(results) <= TARGET_RATIO;

const method = ({ delay, rounds, touches }) =>
  `Phone and TV each ${delay} ms from the broker, each way. ` +
  `${rounds} interleaved rounds of ${touches} touches a path.`;

const machine = ({ browserVersion }) =>
  `${cpus()[0].model}, ${availableParallelism()} cores, Chromium ${browserVersion}`;

export function markdown(results) {
  const rows = Object.entries(PATHS).map(([path, name]) => {
    const figures = [50, 95, 99].map((rank) => latency(results[path], rank).toFixed(1));
    figures.push(latency(results[path], 50, "fromSend").toFixed(1));
    const medians = results[path].map((round) => latency([round], 50).toFixed(1));
    return `| ${name} | ${figures.join(" | ")} | ${medians.join(", ")} |`;
  });
  const [usualStall, worstStall] = [50, 100].map((it) => percentile(results.stalls, it).toFixed(0));
  return `## Touch to the game's handler

${method(results)} ${machine(results)}.
The cores were ${Math.round(results.busy * 100)}% busy; other work on the machine slows both browsers.

| Path | p50 ms | p95 ms | p99 ms | p50 ms from send() | p50 of each round |
|---|---|---|---|---|---|
${rows.join("\n")}

Direct p50 is ${ratio(results).toFixed(3)}x the relayed p50. The target of at most ${TARGET_RATIO}x is ${meetsTarget(results) ? "met" : "MISSED"}.

A touch made just after the channel goes dead arrives by the relay in ${usualStall} ms (the median of ${results.stalls.length}; the worst took ${worstStall} ms).`;
}

export function chart(results) {
  const bars = [50, 95].flatMap((rank) =>
    ["direct", "relay"].map((path) => ({ rank, path, ms: latency(results[path], rank) })),
  );
  const pixelsPerMs = 600 / Math.max(...bars.map(({ ms }) => ms));
  const shapes = bars.map(({ rank, path, ms }, index) => {
    const y = 100 + index * 24 + (rank === 50 ? 0 : 12);
    const width = Math.round(ms * pixelsPerMs);
    const fill = path === "direct" ? "#0969da" : "#afb8c1";
    return `<text x="24" y="${y + 12}">${PATHS[path]}, p${rank}</text>
<rect x="124" y="${y}" width="${width}" height="15" fill="${fill}"/>
<text x="${130 + width}" y="${y + 12}">${ms.toFixed(1)} ms</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="820" height="224" viewBox="0 0 820 224" role="img">
<title>Touch to the game's handler, by each path</title>
<style>text{font:13px system-ui,'Segoe UI',Helvetica,Arial,sans-serif;fill:#1f2328}
.title{font-size:19px;font-weight:600}.note{font-size:12px;fill:#59636e}</style>
<rect width="100%" height="100%" fill="#fff"/>
<text x="24" y="38" class="title">Touch to the game's handler</text>
<text x="24" y="60" class="note">${method(results)}</text>
<text x="24" y="77" class="note">${machine(results)}. Shorter is better.</text>
${shapes.join("\n")}
</svg>
`;
}
