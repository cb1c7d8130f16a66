import assert from "node:assert/strict";
import { test } from "node:test";
import { describeImport, importsOf, isIn, readCrate } from "../rust/crate.js";
import { assertNone, madeUpTree, repository } from "../support/tree.js";

/** From top to bottom. Whatever else `stream/` holds is part of the service. */
const ORDER = ["mod", "routes", "service", "runtime", "source", "model"];

const layerOf = (file) => ORDER.find((name) => isIn(file, `src/stream/${name}`)) ?? "service";

function check(root) {
  return importsOf(readCrate(root))
    .filter(({ file, target }) => isIn(file, "src/stream") && isIn(target, "src/stream"))
    .flatMap((each) => {
      const [from, to] = [layerOf(each.file), layerOf(each.target)];
      const runsUp = ORDER.indexOf(to) < ORDER.indexOf(from);
      return runsUp ? [`${describeImport(each)}: ${from} is below ${to}`] : [];
    });
}

test("imports inside stream/ run only downward", () => assertNone(check(repository)));

test("an import that runs up inside stream/ is found, and no other", (t) => {
  const root = madeUpTree(t, {
    "src/main.rs": "mod stream;",
    "src/stream/mod.rs": `mod routes; mod service; mod usage; mod runtime; mod source; mod model;
      pub use model::Status; pub struct Top(routes::Route);`,
    "src/stream/routes/mod.rs": "use super::{Top, service::Service}; pub struct Route;",
    "src/stream/service.rs": "use super::usage::Usage; pub struct Service;",
    "src/stream/usage.rs": "use super::{runtime::Task, service::Service}; pub struct Usage;",
    "src/stream/runtime/mod.rs": "use super::{Status, usage::Usage}; pub struct Task;",
    "src/stream/source.rs": "use super::model::Status; pub struct Source;",
    "src/stream/model.rs": "pub struct Status(super::source::Source);",
  });
  assert.deepEqual(check(root), [
    "src/stream/routes/mod.rs:1 imports super::Top (src/stream/mod.rs): routes is below mod",
    "src/stream/runtime/mod.rs:1 imports super::usage::Usage (src/stream/usage.rs): runtime is below service",
    "src/stream/model.rs:1 imports super::source::Source (src/stream/source.rs): model is below source",
  ]);
});
