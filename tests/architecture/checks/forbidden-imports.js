import assert from "node:assert/strict";
import { test } from "node:test";
import { describeImport, importsOf, isIn, readCrate } from "../rust/crate.js";
import { assertNone, madeUpTree, repository } from "../support/tree.js";

const RULES = [
  {
    within: ["src/stream/runtime", "src/stream/source", "src/renderer", "src/media"],
    modules: ["src/store", "src/stream/store"],
    externals: ["sqlx"],
    reason: "a worker runs this, and has no database",
  },
  {
    within: ["src/cast/room", "src/cast/run"],
    modules: ["src/store"],
    externals: ["tokio::net", "tokio::time", "tokio::*", "mio", "sqlx", "axum"],
    reason: "the rules do no I/O, and are handed the time",
  },
];

function breaks({ within, modules, externals }, { file, text, target, through, external }) {
  if (!within.some((path) => isIn(file, path))) return false;
  const outside = external && `${external}${text.endsWith("*") ? "::*" : ""}::`;
  return (
    modules.some((path) => isIn(target, path) || isIn(through, path)) ||
    externals.some((path) => outside?.startsWith(`${path}::`))
  );
}

function check(root) {
  return importsOf(readCrate(root)).flatMap((each) =>
    RULES.filter((rule) => breaks(rule, each)).map(
      ({ reason }) => `${describeImport(each)}: ${reason}`,
    ),
  );
}

test("running streams import no database, and rooms no I/O", () => assertNone(check(repository)));

const tree = (file, code) => ({
  "src/main.rs": "mod cast; mod media; mod store; mod stream;",
  "src/store/mod.rs": "pub struct Db;",
  "src/media/mod.rs": "",
  "src/cast/mod.rs": "mod room; mod run; pub use tokio::time::Instant;",
  "src/cast/room/mod.rs": "",
  "src/cast/run.rs": "",
  "src/stream/mod.rs": "mod runtime; mod store; pub use store::save;",
  "src/stream/runtime/mod.rs": "",
  "src/stream/store.rs": "use crate::store::Db; pub fn save(_: sqlx::Any) {}",
  [file]: code,
});

for (const [file, code] of [
  ["src/media/mod.rs", "use crate::store::Db;"],
  ["src/media/mod.rs", "#[derive(sqlx::FromRow)] struct Row;"],
  ["src/stream/runtime/mod.rs", "fn f() { super::save() }"],
  ["src/cast/room/mod.rs", "use tokio::{net::TcpStream, sync::oneshot};"],
  ["src/cast/room/mod.rs", "use tokio as t; fn f() { t::time::sleep() }"],
  ["src/cast/room/mod.rs", "use tokio::*;"],
  ["src/cast/room/mod.rs", "use super::Instant;"],
  ["src/cast/run.rs", "use mio::Token;"],
  ["src/cast/run.rs", "fn f(_: ::axum::body::Bytes) {}"],
  ["src/cast/run.rs", "use crate::store;"],
]) {
  test(`forbidden in ${file}: ${code}`, (t) => {
    const places = check(madeUpTree(t, tree(file, code))).map((line) => line.split(" ")[0]);
    assert.deepEqual(places, [`${file}:1`]);
  });
}

test("a room may use channels and durations", (t) => {
  const code = "use std::time::Duration; use tokio::sync::oneshot;";
  assert.deepEqual(check(madeUpTree(t, tree("src/cast/room/mod.rs", code))), []);
});
