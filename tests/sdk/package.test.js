// The SDK as a game maker meets it: packed, installed in a Vite and React app, and played.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { startBroker } from "../support/broker.js";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { gameOn, shows, submitJoin } from "../support/pages/cast.js";
import { freePort } from "../support/system.js";
import { until } from "../support/wait.js";

const TOOLS = [
  "vite",
  "@vitejs/plugin-react",
  "typescript",
  "react",
  "react-dom",
  "@types/node",
  "@types/react",
  "@types/react-dom",
];

const inCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

async function run(cwd, program, ...args) {
  const { stdout } = await promisify(execFile)(program, args, { cwd }).catch((error) => {
    throw new Error(error.message + error.stdout);
  });
  return stdout;
}

/** No registry can be reached here, so the app's other packages are links to the checkout's. */
async function createApp(t) {
  const app = fs.mkdtempSync(join(tmpdir(), "castbroker-app-"));
  t.after(() => fs.rmSync(app, { recursive: true, force: true, maxRetries: 5 }));
  fs.cpSync(inCheckout("tests/support/sdk/vite-app"), app, { recursive: true });
  const packing = await run(inCheckout("sdk"), "npm", "pack", "--json", "--pack-destination", app);
  const [{ filename, files }] = JSON.parse(packing);
  await run(app, "npm", "install", "--offline", "--no-audit", `./${filename}`);
  for (const name of TOOLS) {
    const link = join(app, "node_modules", name);
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(inCheckout(`node_modules/${name}`), link);
  }
  return { app, packed: files.map(({ path }) => path) };
}

async function startVite(t, app) {
  const port = await freePort();
  const args = ["node_modules/vite/bin/vite.js", "--port", port, "--strictPort"];
  const vite = spawn(process.execPath, args, { cwd: app, stdio: ["pipe", "ignore", "inherit"] });
  t.after(() => vite.kill());
  const url = `http://localhost:${port}`;
  await until("Vite", () => fetch(url).catch(() => null));
  return url;
}

test("the packed SDK, in a new Vite and React app,", async (t) => {
  const { app, packed } = await createApp(t);

  await t.test("holds its modules and their declarations, and no tests", () => {
    const strays = packed.filter((path) => /^test\/|tsconfig/.test(path));
    assert.deepEqual(strays, []);
    assert.ok(packed.includes("dist/internal/frames.d.ts"));
  });

  await t.test("passes a strict type check, as does a server with no DOM, and builds", () =>
    Promise.all([
      run(app, "node_modules/typescript/bin/tsc"),
      run(app, "node_modules/typescript/bin/tsc", "-p", "server"),
      run(app, "node_modules/vite/bin/vite.js", "build"),
    ]),
  );

  await t.test("plays through castbroker dev, and keeps playing over a hot reload", async (t) => {
    const command = ["dev", await startVite(t, app)];
    const [broker, browser] = await Promise.all([
      startBroker(t, { command, host: "0.0.0.0" }),
      startBrowser(t),
    ]);
    const tv = await openDevice(browser, TV, await broker.link("TV"));
    const phone = await openDevice(browser, PHONE, await broker.link("Phone"));
    await submitJoin(phone, { name: "Ann" });
    const game = await gameOn(tv);
    await shows(game, "p", "Ann");
    const buzzer = phone.getByRole("button", { name: "buzz" });
    await buzzer.tap();
    await shows(game, "h1", "Buzzes: 1");
    await shows(phone, "h1", "Ann hears 1");

    function edit(file, from, to) {
      const path = join(app, "src", file);
      fs.writeFileSync(path, fs.readFileSync(path, "utf8").replace(from, to));
    }
    await phone.evaluate(() => (window.isFirstLoad = true));
    edit("Board.tsx", "Buzzes:", "Rings:");
    edit("Buzzer.tsx", "hears", "heard");
    await shows(game, "h1", "Rings: 1");
    await shows(phone, "h1", "Ann heard 1");
    await buzzer.tap();
    await shows(game, "h1", "Rings: 2");
    await shows(phone, "h1", "Ann heard 2");
    assert.equal(await phone.evaluate(() => window.isFirstLoad), true);
  });
});
