import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { tokenize } from "../rust/tokens.js";
import { assertNone, filesUnder, madeUpTree, repository } from "../support/tree.js";

const INSERT =
  /\bINSERT\s+(?:OR\s+\w+\s+)?INTO\s+([^\s(]+)(?:\s+AS\s+\w+)?\s*(\((?!\s*SELECT\b))?/gi;

function check(root) {
  return filesUnder(root, "src", /\.rs$/).flatMap((file) => {
    const source = readFileSync(join(root, file), "utf8");
    if (!/insert/i.test(source)) return [];
    return tokenize(source)
      .filter(({ kind }) => kind === "string")
      .flatMap(({ text, line }) =>
        [...text.replace(/\\[\nn]/g, " ").matchAll(INSERT)]
          .filter(([, , columns]) => !columns)
          .map(([, table]) => `${file}:${line} inserts into ${table} without naming its columns`),
      );
  });
}

test("every INSERT names its columns", () => assertNone(check(repository)));

test("an INSERT without columns is found, and no other", (t) => {
  const root = madeUpTree(t, {
    "src/a/store.rs": String.raw`query("INSERT INTO a VALUES ($1)");
      query("INSERT INTO b AS old VALUES ($1)");
      query(r#"insert or ignore into c SELECT (1)"#);
      format!("INSERT INTO {table} VALUES {}");
      query("INSERT INTO e (SELECT 1)");
      // INSERT INTO comments VALUES (1)
      format!("INSERT INTO {table} ({}) VALUES {}");
      query("INSERT INTO f(id) VALUES ($1)");
      query("INSERT INTO g AS old \
        (id) VALUES ($1)");`,
  });
  assert.deepEqual(
    check(root),
    ["a", "b", "c", "{table}", "e"].map(
      (table, at) => `src/a/store.rs:${at + 1} inserts into ${table} without naming its columns`,
    ),
  );
});
