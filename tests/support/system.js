// Ports, folders and programs of this machine's, each for one test.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { until } from "./wait.js";

export function programPath(name) {
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  return execFileSync("sh", ["-c", 'command -v "$0"', name], { encoding: "utf8", env }).trim();
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "castbroker-test-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Polls `probe` until it resolves to an `answer`. `said()` is the program's output so far. */
export async function startProgram(t, name, args, probe, env = {}) {
  const program = spawn(programPath(name), args, { env: { ...process.env, ...env } });
  const closed = once(program, "close");
  let said = "";
  for (const output of [program.stdout, program.stderr]) output.on("data", (it) => (said += it));
  t.after(() => {
    program.kill("SIGKILL");
    return closed;
  });
  const answer = await until(`${name} to be ready`, () => {
    if (program.exitCode !== null) throw new Error(`${name} exited:\n${said}`);
    return probe().catch(() => false);
  });
  return { answer, said: () => said };
}
