// Which Chromium is run, and with what flags. Scripts stand in for snaps, and for a GPU with no driver.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { binary, startBroker } from "../support/broker.js";
import { startSite } from "../support/site.js";
import { SMALL, STREAMING } from "../support/streams/studio.js";
import { programPath, scratchFolder } from "../support/system.js";
import { until } from "../support/wait.js";

/** Debian's command adds flags of its own, so the broker too runs what is behind it. */
const CHROMIUM = ["/usr/lib/chromium/chromium", programPath("chromium")].find(existsSync);
const GPU_FLAG = "--use-angle=gl-egl";

function writeScript(path, script) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return path;
}

/** A Chromium that has no WebGL when its flags contain `fatal`. `launches()` says of each if it had the GPU's. */
function fakeDriver(t, fatal) {
  const folder = scratchFolder(t);
  const log = join(folder, "launches");
  const path = writeScript(
    join(folder, "chromium"),
    `echo "$*" >> ${log}
    case "$*" in *${fatal}*) set -- --disable-3d-apis "$@" ;; esac
    exec ${CHROMIUM} "$@"`,
  );
  const lines = () => readFileSync(log, "utf8").trim().split("\n");
  return { path, launches: () => lines().map((line) => line.includes(GPU_FLAG)) };
}

/** Gives its exit code, and its line about each subject. */
async function doctor(args, env) {
  const running = promisify(execFile)(binary, ["doctor", ...args], { env });
  const { code = 0, stdout, stderr } = await running.catch((failure) => failure);
  const about = (subject) =>
    stdout.split("\n").find((line) => line.slice(6).startsWith(subject)) ?? stdout + stderr;
  return { code, about };
}

test("a GPU", async (t) => {
  await t.test("whose driver is missing costs a page no WebGL, and is tried once", async (t) => {
    const chromium = fakeDriver(t, GPU_FLAG);
    const args = [...STREAMING, "--chromium", chromium.path, "--gpu", "on"];
    const broker = await startBroker(t, { args });
    const reports = [];
    const renderUrl = await startSite(t, {
      "/": `<script>fetch("/has?" + !!document.createElement("canvas").getContext("webgl"))</script>`,
      "/has": ({ url }, response) => response.end(void reports.push(url)),
    });
    const key = broker.createKey("cube", renderUrl);
    for (const count of [1, 2]) {
      const request = { renderUrl, renderOptions: SMALL };
      const { sessionId } = await broker.call("POST", "/stream/session", key, request);
      await until("the page's report", () => reports.length === count);
      await broker.call("DELETE", `/stream/session/${sessionId}`, key);
    }
    assert.deepEqual(reports, ["/has?true", "/has?true"]);
    assert.deepEqual(chromium.launches(), [true, false, false]);
  });

  await t.test("whose driver is missing is named by doctor", async (t) => {
    const { code, about } = await doctor(["--chromium", fakeDriver(t, GPU_FLAG).path, "--gpu=on"]);
    assert.match(about("GPU"), /^note .*EGL/);
    assert.equal(code, 0);
  });

  await t.test("is left alone with --gpu off, and doctor says if there is no WebGL", async (t) => {
    const chromium = fakeDriver(t, "--headless");
    const { about } = await doctor(["--chromium", chromium.path, "--gpu=off"]);
    assert.match(about("GPU"), /^(?!ok).*no WebGL/);
    assert.deepEqual(chromium.launches(), [false]);
  });
});

test("a snap of Chromium", async (t) => {
  const root = scratchFolder(t);
  const [snaps, later] = [join(root, "bin"), join(root, "later")];
  // Ubuntu has both: a script that leads to the snap, and the snap's own link.
  const script = writeScript(join(snaps, "chromium-browser"), 'exec /snap/bin/chromium "$@"');
  symlinkSync(writeScript(join(root, "snap"), "exit 1"), join(snaps, "chromium"));
  const real = writeScript(join(later, "chromium"), `exec ${CHROMIUM} "$@"`);

  await t.test("is passed over for one that is later on the PATH", async () => {
    const { code, about } = await doctor(["--gpu=off"], { PATH: `${snaps}:${later}` });
    assert.match(about("Chromium"), new RegExp(`^ok +Chromium +${real}`));
    assert.match(about("GPU"), /--gpu off/);
    assert.equal(code, 0);
  });

  await t.test("is named as the cause when it is the only one, or is asked for", async (t) => {
    for (const args of [[], ["--chromium", script]]) {
      const { code, about } = await doctor(args, { PATH: snaps });
      assert.match(about("Chromium"), /^FAIL .*\bsnap\b/);
      assert.equal(code, 1);
    }
    const broker = await startBroker(t, { args: STREAMING, env: { PATH: snaps } });
    const key = broker.createKey("cube", broker.url);
    const creating = broker.call("POST", "/stream/session", key, { renderUrl: broker.url });
    await assert.rejects(creating, { code: "chromium_missing", message: /\bsnap\b/ });
  });
});
