// Puts each broker under each load in turn, and fails if the first broker misses a target.
import { accessSync, constants } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { measureCrowd } from "./crowd.js";
import { measurePurge } from "./purge.js";
import { measureQueues } from "./queues.js";
import { markdown, meetsTargets } from "./report.js";

const LOADS = { crowd: measureCrowd, queues: measureQueues, purge: measurePurge };

function readBroker(argument) {
  const [, name = argument, path] = /^(?:([^=]+)=)?(.*)$/.exec(argument);
  accessSync(path, constants.X_OK);
  return { name, binary: resolve(path), rounds: [] };
}

function readPlan() {
  const text = (fallback) => ({ type: "string", default: fallback });
  const options = { rounds: text("5"), only: text(Object.keys(LOADS).join()) };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error("--rounds takes a whole number above 0");
  const loads = values.only.split(",");
  if (!loads.every((load) => Object.hasOwn(LOADS, load))) {
    throw new Error(`--only takes some of ${Object.keys(LOADS)}`);
  }
  const binaries = [`castbroker=${process.env.BROKER_BINARY}`, ...positionals];
  return { rounds: Number(values.rounds), loads, brokers: binaries.map(readBroker) };
}

const { rounds, loads, brokers } = readPlan();
for (let round = 0; round < rounds; round++) {
  for (const load of loads) {
    for (const broker of round % 2 ? brokers.toReversed() : brokers) {
      const figures = await LOADS[load](broker.binary);
      console.error(`Round ${round + 1}, ${broker.name}: ${JSON.stringify(figures)}`);
      broker.rounds[round] = { ...broker.rounds[round], ...figures };
    }
  }
}
console.log(markdown(brokers));
if (!meetsTargets(brokers[0])) process.exitCode = 1;
