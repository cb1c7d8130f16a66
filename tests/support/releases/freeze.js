// Performs the scenario, and keeps its data and replies as this release's folder.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { withScope } from "../../../benches/stream/round.js";
import { FLAGS, READS, REQUESTS } from "./scenario.js";
import { typesOf, valuesOf } from "./shapes.js";
import { startStage } from "./stage.js";
import { castbroker, readSurface } from "./surface.js";

/** Far from the turn of an hour or a month, at which usage moves on. */
const [MADE_AT, READ_AT] = ["2026-06-15T12:10:00Z", "2026-06-15T12:12:00Z"];
const NOTE = "Written by tests/releases/freeze. Every key, token and secret is made up for tests.";
/** Copies a database into one file, and prints its empty tables. */
const COPY = `
import sqlite3, sys
db = sqlite3.connect(sys.argv[1])
db.execute("VACUUM INTO ?", [sys.argv[2]])
for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
    if not db.execute(f"SELECT 1 FROM {name}").fetchone(): print(name)
`;

async function record(stage, steps, keep) {
  const recorded = [];
  for (const step of steps) {
    const reply = await stage.perform(step);
    const said = `${JSON.stringify(step)} gave ${JSON.stringify(reply)}`;
    assert.equal(reply?.body?.error?.code, step.fails, said);
    recorded.push({ ...step, reply: reply && (step.typesOnly ? typesOf : keep)(reply) });
  }
  return recorded;
}

/** An entry of each list or object to a line, so that a change reads well. */
function save(file, content) {
  const line = (value) => JSON.stringify(value);
  const field = ([name, value], spell = line) => `${line(name)}: ${spell(value)}`;
  const spread = (value) => {
    if (Array.isArray(value)) return `[\n${value.map(line).join(",\n")}\n]`;
    if (typeof value !== "object") return line(value);
    return `{\n${Object.entries(value)
      .map((it) => field(it))
      .join(",\n")}\n}`;
  };
  const fields = Object.entries({ note: NOTE, ...content }).map((it) => field(it, spread));
  writeFileSync(join(folder, file), `{\n${fields.join(",\n")}\n}\n`);
}

const [version] = /\d+\.\d+/.exec(castbroker(["--version"]).stdout);
const folder = fileURLToPath(new URL(`../../releases/${version}`, import.meta.url));
const data = join(folder, "data");

const { requests, known } = await withScope(async (scope) => {
  const stage = await startStage(scope, { clock: MADE_AT, flags: FLAGS });
  const requests = await record(stage, REQUESTS, typesOf);
  await stage.broker.kill("SIGTERM");
  rmSync(data, { recursive: true, force: true });
  mkdirSync(data, { recursive: true });
  const files = [stage.broker.dataDir, data].map((it) => join(it, "castbroker.db"));
  const empty = execFileSync("python3", ["-c", COPY, ...files], { encoding: "utf8" });
  assert.equal(empty, "", `add steps to scenario.js that fill these tables:\n${empty}`);
  const isNeeded = ([name]) => JSON.stringify(READS).includes(`{{${name}`);
  return { requests, known: Object.fromEntries(Object.entries(stage.known).filter(isNeeded)) };
});
const reads = await withScope(async (scope) =>
  record(await startStage(scope, { clock: READ_AT, flags: FLAGS, data, known }), READS, valuesOf),
);
save("recording.json", { madeAt: MADE_AT, readAt: READ_AT, flags: FLAGS, requests, known, reads });
save("surface.json", readSurface());
console.log(`Froze ${folder}`);
