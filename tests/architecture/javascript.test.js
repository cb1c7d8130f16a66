import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { circles } from "./support/circles.js";
import { assertNone, filesUnder, madeUpTree, repository } from "./support/tree.js";

function check(root) {
  // With every import external, esbuild lists each file's imports and follows none.
  const { metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: ["sdk", "receiver", "src"].flatMap((folder) =>
      filesUnder(root, folder, /\.m?js$/),
    ),
    bundle: true,
    external: ["*"],
    format: "esm",
    metafile: true,
    write: false,
    outdir: "unwritten",
    logLevel: "silent",
  });
  const imports = Object.entries(metafile.inputs).flatMap(([file, input]) => {
    const lines = readFileSync(join(root, file), "utf8").split("\n");
    return input.imports
      .filter(({ path }) => path.startsWith("."))
      .map(({ path }) => ({
        file,
        line: lines.findIndex((line) => line.includes(`"${path}"`)) + 1,
        text: path,
        target: posix.join(posix.dirname(file), path),
      }));
  });
  return circles(imports);
}

test("no JavaScript modules import each other in a circle", () => assertNone(check(repository)));

const tree = (code) => ({
  "src/a.js": 'import { b } from "../receiver/b.js";',
  "receiver/b.js": 'export { b } from "../sdk/c.js";',
  "sdk/c.js": code,
});

for (const code of ['import "../src/a.js";', 'const load = () => import("../src/a.js");']) {
  test(`closes a circle: ${code}`, (t) => {
    assert.deepEqual(check(madeUpTree(t, tree(code))), [
      "A circle of receiver/b.js, sdk/c.js, src/a.js:\n" +
        "  receiver/b.js:1 -> sdk/c.js (../sdk/c.js)\n" +
        "  sdk/c.js:1 -> src/a.js (../src/a.js)\n" +
        "  src/a.js:1 -> receiver/b.js (../receiver/b.js)",
    ]);
  });
}

test("a JSDoc type closes no circle", (t) => {
  const code = `/** @import { A } from "../src/a.js" */
    /** @type {import("../src/a.js").A} */
    export let b;`;
  assert.deepEqual(check(madeUpTree(t, tree(code))), []);
});
