import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { connectPlayer } from "../player.js";
import { Controls, usePlayer, useScreen } from "../react.js";
import { connectScreen } from "../screen.js";

const cwd = fileURLToPath(new URL("..", import.meta.url));
const { exports } = JSON.parse(readFileSync(`${cwd}/package.json`, "utf8"));
const entries = Object.keys(exports)
  .filter((entry) => entry !== "./package.json")
  .map((entry) => entry.slice(2));

test("every entry point imports with no browser, leaving no global and no timer", () => {
  const script = `
    const before = Object.keys(globalThis).length;
    const names = {};
    for (const name of ${JSON.stringify(entries)}) {
      names[name] = Object.keys(await import("castbroker/" + name));
    }
    console.log(JSON.stringify({ names, globals: Object.keys(globalThis).length - before }));`;
  const args = ["--input-type=module", "-e", script];
  const { names, globals } = JSON.parse(
    execFileSync(process.execPath, args, { cwd, timeout: 60_000 }),
  );
  assert.equal(globals, 0);
  assert.deepEqual(names.player, ["connectPlayer", "isolate", "joinSession"]);
  assert.deepEqual(names.screen, ["connectScreen", "isolate"]);
});

test("each module at the SDK's top is an entry point", () => {
  const files = readdirSync(cwd).filter((name) => name.endsWith(".js"));
  assert.deepEqual(entries.map((entry) => `${entry}.js`).sort(), files.sort());
});

test("the hooks render on a server, as not yet connected", () => {
  function Page() {
    const [player, screen] = [usePlayer(), useScreen()];
    const text = `${player.status} ${screen.status} ${screen.players.length}`;
    return createElement("main", null, text, createElement(Controls));
  }
  assert.equal(
    renderToString(createElement(Page)),
    "<main>connecting connecting 0<div></div></main>",
  );
});

for (const entry of ["player", "screen"]) {
  test(`${entry} is under 12 KB, minified and gzipped`, (t) => {
    const options = { bundle: true, minify: true, format: "esm", target: "es2018", write: false };
    // The prompt for a claim is loaded only by a player who is asked.
    const external = ["*/claims.js"];
    const { outputFiles } = buildSync({
      entryPoints: [`${cwd}/${entry}.js`],
      external,
      ...options,
    });
    const { length } = gzipSync(outputFiles[0].contents, { level: 9 });
    t.diagnostic(`${length} bytes`);
    assert.ok(length < 12_000, `${entry} is ${length} bytes`);
  });
}

test("a bundle that uses one hook leaves the other role out", () => {
  const bundleOf = (hook) =>
    buildSync({
      stdin: { contents: `export { ${hook} } from "./react.js";`, resolveDir: cwd },
      external: ["react"],
      bundle: true,
      format: "esm",
      write: false,
    }).outputFiles[0].text;
  const rolesIn = (hook) => bundleOf(hook).match(/(?<=^function )connect(Player|Screen)/gm);
  assert.deepEqual(rolesIn("usePlayer"), ["connectPlayer"]);
  assert.deepEqual(rolesIn("useScreen"), ["connectScreen"]);
});

test("an incomplete address is refused, naming what it lacks", () => {
  assert.throws(() => connectScreen(), { code: "no_receiver" });
  assert.throws(() => connectScreen({ token: "t" }), /socketUrl and token/);
  assert.throws(() => connectScreen({ receiverUrl: "http://tv.test/cast?session=s" }), /#token=/);
  assert.throws(() => connectPlayer({ socketUrl: "ws://tv.test" }), /sessionToken/);
});
