import assert from "node:assert/strict";
import { test } from "node:test";
import { isIn, readCrate } from "../rust/crate.js";
import { assertNone, madeUpTree, repository } from "../support/tree.js";

/** Files that answer HTTP requests but are not routes, and why each does. */
const EDGES = {
  "src/auth/extract.rs": "its extractors refuse a request before a handler sees it",
  "src/cluster/forward.rs": "it replays a request at another node, and answers if that fails",
  "src/dev/lanes.rs": "it is a small route and the state behind it",
  "src/websocket/handshake.rs": "it answers a request to upgrade",
};

const isRoutes = (file) => /\/routes(\.rs$|\/)/.test(file);

function check(root, edges) {
  const crate = readCrate(root);
  const problems = Object.keys(edges)
    .filter((file) => !crate.has(file))
    .map((file) => `${file} is listed in EDGES, but is not in the crate`);
  for (const [file, { words }] of crate) {
    const word = words.find(({ text }) => text === "ApiError" || text === "ApiResult");
    const needsListing = word && !isIn(file, "src/http") && !isRoutes(file);
    if (needsListing && !edges[file]) {
      problems.push(`${file}:${word.line} names ${word.text}: return an error of the domain`);
    } else if (!needsListing && edges[file]) {
      problems.push(`${file} is listed in EDGES, but does not need to be`);
    }
  }
  return problems;
}

test("ApiError is named only where HTTP is answered", () => assertNone(check(repository, EDGES)));

test("ApiError in the domain is found, and so is a stale list", (t) => {
  const root = madeUpTree(t, {
    "src/main.rs": "mod http; mod routes; mod cast; mod edge; mod plain;",
    "src/http/mod.rs": "pub struct ApiError;",
    "src/routes.rs": "use crate::http::ApiError;",
    "src/cast/mod.rs": "mod routes; mod reroutes;",
    "src/cast/routes/mod.rs": "use crate::http::ApiResult;",
    "src/cast/reroutes.rs": "\nfn f() -> crate::http::ApiResult<()> {}",
    "src/edge.rs": "use crate::http::ApiError;",
    "src/plain.rs": "// Becomes an ApiError at the route.",
  });
  const edges = { "src/edge.rs": "why", "src/plain.rs": "why", "src/gone.rs": "why" };
  assert.deepEqual(check(root, edges), [
    "src/gone.rs is listed in EDGES, but is not in the crate",
    "src/plain.rs is listed in EDGES, but does not need to be",
    "src/cast/reroutes.rs:2 names ApiResult: return an error of the domain",
  ]);
});
