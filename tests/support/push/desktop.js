// Chromium on a desktop of its own, whose notifications a test can read and really click.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { python } from "../accounts/mail.js";
import { CHROMIUM_FLAGS } from "../browsers/chromium.js";
import { programPath } from "../system.js";
import { until } from "../wait.js";

const BUS = fileURLToPath(new URL("desktop-bus.conf", import.meta.url));
const SERVICE = fileURLToPath(new URL("desktop.py", import.meta.url));

/** `shown` holds `{ id, title, body }` for each time that Chromium showed or replaced one. */
export async function startDesktop(t) {
  const folder = mkdtempSync(join(tmpdir(), "castbroker-test-"));
  const [children, contexts] = [[], []];
  t.after(async () => {
    for (const context of contexts) await context.close();
    for (const child of children.reverse()) child.kill();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  /** Each of these prints a line once it is ready. */
  async function run(program, args, env) {
    const child = spawn(program, args, { env, stdio: ["pipe", "pipe", "inherit"] });
    await once(child, "spawn");
    children.push(child);
    const lines = [];
    createInterface(child.stdout).on("line", (line) => lines.push(line));
    await until(`${program} to start`, () => {
      if (child.exitCode !== null) throw new Error(`${program} exited`);
      return lines.shift();
    });
    return { child, lines };
  }

  const address = `unix:path=${folder}/bus`;
  const env = { ...process.env, DBUS_SESSION_BUS_ADDRESS: address };
  await run(
    "dbus-daemon",
    [`--config-file=${BUS}`, `--address=${address}`, "--print-address"],
    env,
  );
  const service = await run(python, [SERVICE], env);
  // A context with no profile is incognito, where Chromium has no Web Push.
  const context = await chromium.launchPersistentContext(join(folder, "profile"), {
    executablePath: programPath("chromium"),
    args: CHROMIUM_FLAGS,
    env,
  });
  contexts.push(context);
  context.setDefaultTimeout(60_000);
  return {
    context,
    shown: () => service.lines.map((line) => JSON.parse(line)),
    click: ({ id }) => service.child.stdin.write(`${id}\n`),
  };
}
