// Runs the real binary.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { until } from "./wait.js";

export const binary =
  process.env.BROKER_BINARY ??
  fileURLToPath(new URL("../../target/debug/castbroker", import.meta.url));

const run = (program, args) =>
  execFileSync(program, args, { encoding: "utf8", stdio: "pipe" }).trim();

class Broker {
  stdout = "";
  stderr = "";
  dataDir = mkdtempSync(join(tmpdir(), "castbroker-test-"));

  /** `program` is the binary, after any command that sets the scene and then becomes it. */
  constructor({
    program = [binary],
    command = ["serve"],
    host = "127.0.0.1",
    args = [],
    env = {},
  }) {
    Object.assign(this, { program, command, host, args, env, port: 0 });
  }

  /** Starts it, on the same port and data as before if it has run already. */
  async start() {
    const place = ["--listen", `${this.host}:${this.port}`, "--data-dir", this.dataDir];
    this.stdout = this.stderr = "";
    const [program, ...args] = [...this.program, ...this.command, ...place, ...this.args];
    this.process = spawn(program, args, { env: { ...process.env, ...this.env } });
    this.process.stdout.on("data", (text) => (this.stdout += text));
    this.process.stderr.on("data", (text) => (this.stderr += text));
    const [, port] = await until("the broker to listen", () => {
      if (this.process.exitCode !== null) throw new Error(`the broker exited:\n${this.stderr}`);
      return /listening on \S+:(\d+)\s/.exec(this.stderr);
    });
    this.port = Number(port);
    this.url = `http://${this.host === "0.0.0.0" ? "127.0.0.1" : this.host}:${port}`;
  }

  async kill(signal = "SIGKILL") {
    if (this.process.exitCode !== null || this.process.signalCode !== null) return;
    this.process.kill(signal);
    await once(this.process, "exit");
  }

  /** The link that `demo` or `play` printed after `label`. */
  async link(label) {
    const line = new RegExp(`^\\s*${label}:\\s+(\\S+)\\s`, "m");
    return (await until(`the ${label} link`, () => line.exec(this.stdout)))[1];
  }

  createKey(game, ...origins) {
    const flags = origins.flatMap((origin) => ["--origin", origin]);
    const args = ["keys", "create", "--game", game, ...flags, "--data-dir", this.dataDir];
    return run(this.program.at(-1), args);
  }

  /** The status of `/readyz`. */
  async readiness() {
    const response = await fetch(`${this.url}/readyz`);
    await response.text();
    return response.status;
  }

  /** A figure of /proc/PID/status, such as `VmRSS`. */
  megabytes(figure) {
    const status = readFileSync(`/proc/${this.process.pid}/status`, "latin1");
    return (new RegExp(`^${figure}:\\s+(\\d+)`, "m").exec(status)[1] * 1024) / 1e6;
  }

  /** Calls `/api/v1<path>`, and throws unless the answer is 200. */
  async call(method, path, bearer, body) {
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: {
        "content-type": "application/json",
        ...(bearer && { authorization: `Bearer ${bearer}` }),
      },
      body: body && JSON.stringify(body),
    });
    const reply = await response.json();
    if (!response.ok) throw Object.assign(new Error(reply.error.message), reply.error);
    return reply;
  }
}

export async function startBroker(t, options = {}) {
  const broker = new Broker(options);
  t.after(async () => {
    await broker.kill("SIGTERM");
    rmSync(broker.dataDir, { recursive: true, force: true });
  });
  await broker.start();
  return broker;
}

/** Runs `castbroker`, and returns what it printed. */
export function command(...args) {
  return run(binary, args);
}
