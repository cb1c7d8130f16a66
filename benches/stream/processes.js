// What a server's processes cost, from /proc.
import { randomUUID } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";

const TICKS_A_SECOND = 100;

/** Empty for a process that has gone, or that is not ours to read. */
function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "latin1");
  } catch {
    return "";
  }
}

/** The fields after the name, which may hold spaces. */
const stat = (pid) => read(pid, "stat").split(") ").at(-1).split(" ").map(Number);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** The time that the machine's cores have had nothing to do. */
export const idleSeconds = () =>
  Number(readFileSync("/proc/stat", "latin1").split(/\s+/)[4]) / TICKS_A_SECOND;

/** Every process that was started with `env`, orphans included, and all their descendants. */
export class Family {
  env = { BENCH_FAMILY: randomUUID() };

  pids() {
    const all = readdirSync("/proc").filter((name) => /^\d+$/.test(name));
    const parents = all.map((pid) => [Number(pid), stat(pid)[1]]);
    const isMarked = (pid) => read(pid, "environ").includes(this.env.BENCH_FAMILY);
    const members = new Set(all.filter(isMarked).map(Number));
    for (const member of members) {
      for (const [pid, parent] of parents) if (parent === member) members.add(pid);
    }
    return [...members];
  }

  /** User and system time, with that of children that have exited. */
  cpuSeconds() {
    return sum(this.pids().flatMap((pid) => stat(pid).slice(11, 15))) / TICKS_A_SECOND;
  }

  /** Proportional set size: a page that several processes share is counted once. */
  megabytes() {
    const kibibytes = (pid) => Number(/^Pss: +(\d+)/m.exec(read(pid, "smaps_rollup"))?.[1] ?? 0);
    return (sum(this.pids().map(kibibytes)) * 1024) / 1e6;
  }
}
