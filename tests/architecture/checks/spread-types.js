import assert from "node:assert/strict";
import { test } from "node:test";
import { readCrate } from "../rust/crate.js";
import { resolve } from "../rust/resolve.js";
import { assertNone, madeUpTree, repository } from "../support/tree.js";

const MAX_FILES = 2;

function check(root) {
  const types = new Map();
  for (const [file, { impls }] of readCrate(root)) {
    for (const path of impls) {
      const type = resolve(path).find(({ isType }) => isType);
      const name = `${type?.name ?? path.segments.at(-1)} (${type?.file ?? file})`;
      if (!types.has(name)) types.set(name, new Set());
      types.get(name).add(file);
    }
  }
  return [...types]
    .filter(([, files]) => files.size > MAX_FILES)
    .map(([name, files]) => `${name} has impl blocks in ${[...files].sort().join(", ")}`);
}

test("no type has inherent impl blocks in more than two files", () => {
  assertNone(check(repository));
});

const tree = (third) => ({
  "src/main.rs": "mod a; mod b; mod c; pub use a::Room;",
  "src/a.rs": "pub struct Room<W>(W); impl<W> Room<W> {} impl Room<u8> {}",
  "src/b.rs": "impl<W: Fn() -> u8> crate::Room<W> where W: for<'a> Wire<'a> {}",
  "src/c.rs": third,
});

test("a third file is found, under any name for the type", (t) => {
  assert.deepEqual(check(madeUpTree(t, tree("use crate::Room as Hall; impl Hall<u16> {}"))), [
    "Room (src/a.rs) has impl blocks in src/a.rs, src/b.rs, src/c.rs",
  ]);
});

for (const code of [
  "use crate::Room; impl<W> Drop for Room<W> {}",
  "struct Room; impl Room {}",
  "#[cfg(test)] impl crate::Room<u16> {}",
]) {
  test(`is no third file: ${code}`, (t) => assert.deepEqual(check(madeUpTree(t, tree(code))), []));
}
