// Each broker's figures as Markdown, and whether they meet the targets.
import { availableParallelism, cpus } from "node:os";
import { row } from "../stream/report.js";
import { LARGE, SMALL } from "./crowd.js";
import { OLD_SESSIONS } from "./purge.js";
import { MESSAGE_BYTES, MOST_SECONDS, NEAR_MB, PLAYERS } from "./queues.js";

const number = (value, digits = 0) =>
  Number.isFinite(value)
    ? value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })
    : "never";

const under = (limit) => ({ words: `under ${limit}`, isMetBy: (value) => value < limit });
const atMost = (limit) => ({ words: `at most ${limit}`, isMetBy: (value) => value <= limit });

const FLOOD = `${PLAYERS} players do not read ${MESSAGE_BYTES / 1000} KB broadcasts`;

/** Each is its key, its name, its decimals and any target. */
const FIGURES = [
  ["smallCpu", `CPU for ${number(SMALL.people)} joiners in one room, s`, 2],
  ["largeCpu", `CPU for ${number(LARGE.people)}, s`, 2],
  ["cpuRatio", "The ratio of the two", 1, atMost(6)],
  ["leavingP99", "p99 of other rooms' presses while they all leave, ms", 1, under(50)],
  ["droppingP99", "The same while all their sockets drop, ms", 1, under(50)],
  ["memoryPeak", `Peak memory while ${FLOOD}, MB`, 0, under(100)],
  ["memoryBefore", "Memory before the broadcasts, MB", 0],
  ["secondsToReturn", `From the end until within ${NEAR_MB} MB of that, s`, 1, under(MOST_SECONDS)],
  ["memoryAfter", `Memory then, or after ${MOST_SECONDS} s, MB`, 0],
  [
    "longestCreate",
    `Longest create while ${number(OLD_SESSIONS)} sessions are purged, ms`,
    0,
    under(250),
  ],
  ["purgeSeconds", "From the start until the purge is over, s", 1],
];

const measured = ({ rounds }) => FIGURES.filter(([key]) => key in rounds[0]);

function spread({ rounds }, key) {
  const sorted = rounds.map((round) => round[key]).sort((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  return [median, sorted[0], sorted.at(-1)];
}

const meets = (broker, [key, , , target]) => !target || target.isMetBy(spread(broker, key)[0]);

export const meetsTargets = (broker) => measured(broker).every((figure) => meets(broker, figure));

export function markdown(brokers) {
  const [own] = brokers;
  const rows = measured(own).map((figure) => {
    const [key, name, digits, target] = figure;
    const cells = brokers.map((broker) => {
      const [median, least, most] = spread(broker, key).map((value) => number(value, digits));
      return `${median} (${least} to ${most})`;
    });
    const verdict = target ? `${target.words}: ${meets(own, figure) ? "met" : "MISSED"}` : "";
    return row(name, ...cells, verdict);
  });
  const head = ["", ...brokers.map(({ name }) => name), "Target"];
  return [
    `Medians and ranges of ${own.rounds.length} interleaved rounds, each on a fresh broker with ` +
      `SQLite. ${cpus()[0].model}, ${availableParallelism()} cores, shared with the clients.\n`,
    row(...head),
    row(...head.map(() => "---")),
    ...rows,
  ].join("\n");
}
