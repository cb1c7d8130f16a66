import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { describeImport, importsOf, readCrate } from "../rust/crate.js";
import { assertNone, madeUpTree, repository } from "../support/tree.js";

const PAGE = "docs/architecture.md";

/** The names in the first column of the table under "The crate", row by row from the top. */
function readRows(root) {
  const sections = readFileSync(join(root, PAGE), "utf8").split(/^## /m);
  const section = sections.find((text) => text.startsWith("The crate\n"));
  const table = section?.match(/(^\|.*\n?)+/m)?.[0];
  assert.ok(table, `${PAGE} has no table under "## The crate"`);
  const rows = table.trim().split("\n").slice(2);
  return rows.map((row) => [...row.split("|")[1].matchAll(/`(.+?)`/g)].map((match) => match[1]));
}

function checkNames(root) {
  const named = readRows(root).flat();
  const present = readdirSync(join(root, "src"), { withFileTypes: true }).map(
    (entry) => entry.name + (entry.isDirectory() ? "/" : ""),
  );
  return [
    ...present
      .filter((name) => name.endsWith("/") && !named.includes(name))
      .map((name) => `src/${name} is in no row of ${PAGE}`),
    ...named
      .filter((name) => !present.includes(name))
      .map((name) => `${PAGE} names src/${name}, which does not exist`),
    ...named
      .filter((name, index) => named.indexOf(name) !== index)
      .map((name) => `${PAGE} names src/${name} twice`),
  ];
}

function checkImports(root) {
  const rows = readRows(root);
  /** It is undefined, and so neither above nor below, for a folder that `checkNames` reports. */
  function rowOf(file) {
    if (file === "src/main.rs") return -1;
    const name = file.match(/^src\/([^/]+\/?)/)[1];
    const row = rows.findIndex((names) => names.includes(name) || names.includes(asFolder(name)));
    if (row >= 0) return row;
    return name.endsWith("/") ? undefined : rows.length - 1;
  }
  const asFolder = (name) => name.replace(/\.rs$/, "/");
  return importsOf(readCrate(root))
    .filter(({ file, target, through }) => {
      // Every path from `crate::` passes through main.rs.
      const reached = [target, through === "src/main.rs" ? undefined : through];
      return reached.some((other) => other && rowOf(other) < rowOf(file));
    })
    .map((each) => `${describeImport(each)}, from a row above its own`);
}

test("the architecture's table names what src/ holds", () => assertNone(checkNames(repository)));

test("no import runs up the architecture's table", () => assertNone(checkImports(repository)));

const tree = (files) => ({
  [PAGE]: `## The crate

| In \`src/\` | Holds |
|---|---|
| \`top/\` | What uses \`low/\` |
| \`mid/\`, \`mail.rs\` | |
| \`low/\`, and the other files | |
`,
  "src/main.rs": "mod top; mod mid; mod mail; mod low; mod ids; struct Main(top::Top);",
  "src/top/mod.rs": "pub use crate::ids::Id; pub struct Top(crate::mid::Mid);",
  "src/mid/mod.rs": "pub struct Mid(crate::mail::Mail);",
  "src/mail.rs": "pub struct Mail(crate::low::Low);",
  "src/low/mod.rs": "pub struct Low(crate::ids::Id);",
  "src/ids.rs": "pub struct Id;",
  ...files,
});

test("imports may stay in a row, or run down", (t) => {
  const root = madeUpTree(t, tree());
  assert.deepEqual([...checkNames(root), ...checkImports(root)], []);
});

for (const [file, code, told] of [
  ["src/mid/mod.rs", "use crate::top::Top;", "crate::top::Top (src/top/mod.rs)"],
  ["src/mid/mod.rs", "pub use crate::top::Top;", "crate::top::Top (src/top/mod.rs)"],
  ["src/mid/mod.rs", "use crate::top::Id;", "crate::top::Id (src/ids.rs)"],
  ["src/ids.rs", "pub struct Id(crate::mail::Mail);", "crate::mail::Mail (src/mail.rs)"],
  ["src/top/mod.rs", "use crate::Main;", "crate::Main (src/main.rs)"],
]) {
  test(`runs up from ${file}: ${code}`, (t) => {
    assert.deepEqual(checkImports(madeUpTree(t, tree({ [file]: code }))), [
      `${file}:1 imports ${told}, from a row above its own`,
    ]);
  });
}

test("a folder in no row, and a name with no folder, are both found", (t) => {
  const files = tree({ "src/new/mod.rs": "" });
  delete files["src/low/mod.rs"];
  assert.deepEqual(checkNames(madeUpTree(t, files)), [
    `src/new/ is in no row of ${PAGE}`,
    `${PAGE} names src/low/, which does not exist`,
  ]);
});
