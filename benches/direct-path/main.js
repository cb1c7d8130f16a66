// Races the direct path against the relay, and fails if it misses its target.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { chart, markdown, meetsTarget } from "./report.js";
import { startRig } from "./rig.js";

const WARM_UP_TOUCHES = 30;
const STALLS = 10;

function readPlan() {
  const text = (fallback) => ({ type: "string", default: fallback });
  const options = { rounds: text("5"), touches: text("60"), delay: text("20"), chart: text() };
  const { chart: chartFile, ...counts } = parseArgs({ options }).values;
  const plan = { chartFile };
  for (const [name, value] of Object.entries(counts)) {
    if (!/^[1-9]\d*$/.test(value)) throw new Error(`--${name} takes a whole number above 0`);
    plan[name] = Number(value);
  }
  return plan;
}

function cpuTimes() {
  const sum = (numbers) => numbers.reduce((total, number) => total + number);
  const times = cpus().map((cpu) => cpu.times);
  return { idle: sum(times.map(({ idle }) => idle)), all: sum(times.flatMap(Object.values)) };
}

async function race(scope, plan) {
  const { relay, direct, browserVersion } = await startRig(scope, plan.delay);
  const results = { ...plan, browserVersion, relay: [], direct: [], stalls: [] };
  for (const pair of [relay, direct]) await pair.measure(WARM_UP_TOUCHES);
  const before = cpuTimes();
  for (let round = 0; round < plan.rounds; round++) {
    for (const pair of round % 2 ? [direct, relay] : [relay, direct]) {
      results[pair.path].push(await pair.measure(plan.touches));
    }
  }
  const after = cpuTimes();
  results.busy = 1 - (after.idle - before.idle) / (after.all - before.all);
  while (results.stalls.length < STALLS) results.stalls.push(await direct.measureStall());
  return results;
}

const plan = readPlan();
const cleanups = [];
try {
  const results = await race({ after: (cleanup) => cleanups.unshift(cleanup) }, plan);
  console.log(markdown(results));
  if (plan.chartFile) writeFileSync(plan.chartFile, chart(results));
  if (!meetsTarget(results)) process.exitCode = 1;
} finally {
  for (const cleanup of cleanups) await cleanup();
}
