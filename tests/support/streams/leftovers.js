// Finds what a broker's renderers have on this machine.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

function livingProcesses() {
  return readdirSync("/proc").flatMap((pid) => {
    try {
      const [, state, parent] = /.*\) (\S) (\d+)/s.exec(readFileSync(`/proc/${pid}/stat`, "utf8"));
      const command = readFileSync(`/proc/${pid}/cmdline`, "utf8");
      return state === "Z" || !Number(pid) ? [] : [{ pid, parent, command }];
    } catch {
      return []; // It is no process, or has just gone.
    }
  });
}

/** Notes the renderers' processes now, and returns a way to list what remains of them later. */
export function trackRenderers(broker) {
  const folder = join(broker.dataDir, "renderers");
  const processes = livingProcesses();
  const family = [String(broker.process.pid)];
  for (const pid of family) {
    family.push(...processes.filter(({ parent }) => parent === pid).map((child) => child.pid));
  }
  const isRenderer = ({ pid, command }) => family.indexOf(pid) > 0 || command.includes(folder);
  return () => ({
    processes: livingProcesses().filter(isRenderer),
    profiles: existsSync(folder) ? readdirSync(folder) : [],
  });
}
