// Today's binary and SDK still do all that each frozen release did. README.md says what is kept.
import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { shortfalls } from "../support/releases/shapes.js";
import { startStage } from "../support/releases/stage.js";
import { castbroker, listExports, readsVariable } from "../support/releases/surface.js";
import { scratchFolder } from "../support/system.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const releases = readdirSync(here).filter((name) => /^\d+\.\d+$/.test(name));
const read = (file) => existsSync(file) && JSON.parse(readFileSync(file, "utf8"));

async function replay(stage, steps) {
  for (const { reply: kept, ...step } of steps) {
    const reply = await stage.perform(step);
    const faults = kept === undefined ? [] : shortfalls(kept, reply);
    assert.deepEqual(faults, [], [JSON.stringify(step), ...faults].join("\n"));
  }
}

for (const release of releases) {
  const path = (name) => join(here, release, name);
  const { madeAt, readAt, flags, requests, known, reads } = read(path("recording.json"));
  const surface = read(path("surface.json"));

  test(`the data of ${release} opens whole, and its keys and tokens work`, async (t) => {
    await replay(await startStage(t, { clock: readAt, flags, data: path("data"), known }), reads);
  });
  if (!surface) continue;

  test(`the requests and frames of ${release} get the replies that they got`, async (t) => {
    await replay(await startStage(t, { clock: madeAt, flags }), requests);
  });

  test(`the flags and variables of ${release} are taken`, () => {
    for (const [command, given] of Object.entries(surface.flags)) {
      // Flags and their values are checked in order, up to `--help`.
      const { status, stderr } = castbroker([...command.split(" "), ...given, "--help"]);
      assert.equal(status, 0, stderr);
    }
    assert.deepEqual(surface.variables.filter(readsVariable), surface.variables);
  });

  test(`the configuration keys of ${release} are read`, (t) => {
    const file = join(scratchFolder(t), "frozen.toml");
    function run(text, ...args) {
      writeFileSync(file, text);
      return castbroker(args).stderr;
    }
    const misread = surface.configFile.flatMap((line) => {
      const [key] = line.split(" ");
      const hasFlag = ([, given]) => given.some((flag) => flag.split("=")[0] === `--${key}`);
      const command = Object.entries(surface.flags).find(hasFlag)[0].split(" ");
      // The file is read before this flag is refused, so no command runs.
      const faultWith = (text) => run(text, ...command, "--config", file, "--stop-here");
      const [taken, refused] = [faultWith(line), faultWith(`${key} = 0.5`)];
      if (!taken.includes("unexpected argument '--stop-here'")) return `${line} gave: ${taken}`;
      // Silence about a key proves nothing, so a value that no key takes must be refused by name.
      return refused.includes(`${file}: ${key}: `) ? [] : `${key} is ignored`;
    });
    assert.deepEqual(misread, []);

    const dataDir = surface.configFile.find((line) => line.startsWith("data-dir "));
    const fault = run(dataDir, "keys", "list", "--config", file);
    assert.ok(fault.includes(dataDir.split('"')[1]), `${dataDir} had no effect: ${fault}`);
  });

  test(`the SDK exports all that ${release} did`, () => {
    const namesIn = (exports) =>
      Object.entries(exports).flatMap(([file, names]) => [
        file,
        ...names.map((it) => `${file} ${it}`),
      ]);
    const today = namesIn(listExports());
    assert.deepEqual(
      namesIn(surface.exports).filter((name) => !today.includes(name)),
      [],
    );
  });
}
