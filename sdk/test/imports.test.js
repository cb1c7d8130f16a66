import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { connectPlayer } from "../player.js";
import { connectScreen } from "../screen.js";

test("the modules import with no browser, leaving no global and no timer", () => {
  const script = `
    const before = Object.keys(globalThis).length;
    const names = {};
    for (const name of ["player", "screen", "overlay"]) {
      names[name] = Object.keys(await import("./" + name + ".js"));
    }
    console.log(JSON.stringify({ names, globals: Object.keys(globalThis).length - before }));`;
  const options = { cwd: new URL("..", import.meta.url), timeout: 60_000 };
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], options);
  assert.deepEqual(JSON.parse(output), {
    names: {
      player: ["connectPlayer", "joinSession"],
      screen: ["connectScreen"],
      overlay: ["showOverlay"],
    },
    globals: 0,
  });
});

test("an incomplete address is refused, naming what it lacks", () => {
  assert.throws(() => connectScreen(), { code: "no_receiver" });
  assert.throws(() => connectScreen({ token: "t" }), /socketUrl and token/);
  assert.throws(() => connectScreen({ receiverUrl: "http://tv.test/cast?session=s" }), /#token=/);
  assert.throws(() => connectPlayer({ socketUrl: "ws://tv.test" }), /sessionToken/);
});
