import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { until } from "../wait.js";

/** One of the scripts in this folder. */
export class Service {
  constructor(name, args, isReady) {
    Object.assign(this, { name, args, isReady });
  }

  /** Starts it, on the same port and data as before if it has run already. */
  async start() {
    const script = fileURLToPath(new URL(this.name, import.meta.url));
    let log = "";
    this.process = spawn(script, this.args);
    this.process.stderr.on("data", (text) => (log += text));
    await until(`${this.name} to be ready`, () => {
      if (this.process.exitCode !== null) throw new Error(`${this.name} exited:\n${log}`);
      return this.isReady(log);
    });
  }

  /** Returns once its children are gone too, as they hold its stderr. */
  async kill() {
    if (this.process?.kill("SIGKILL")) await once(this.process, "close");
  }
}
