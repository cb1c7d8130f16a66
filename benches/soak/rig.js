// The servers under the soak, and what their processes cost.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { command, startBroker } from "../../tests/support/broker.js";
import { prepareCluster, statusOf } from "../../tests/support/cluster/cluster.js";
import { freePort } from "../../tests/support/system.js";
import { until } from "../../tests/support/wait.js";

export const GAME = { gameId: "soak", gameUrl: "https://soak.example" };
/** A balancer is one process with 8,192 connections, and a socket takes two of them. */
const SOCKETS_A_BALANCER = 2500;
const BALANCER = fileURLToPath(new URL("../../tests/support/services/balancer", import.meta.url));
const TICKS_A_SECOND = 100;

async function startBalancer(scope, folder, nodes) {
  const port = await freePort();
  const upstreams = nodes.map(({ url }) => new URL(url).host);
  const nginx = spawn(BALANCER, [join(folder, `nginx-${port}`), port, ...upstreams], {
    stdio: "ignore",
  });
  scope.after(() => nginx.kill("SIGKILL") && once(nginx, "exit"));
  const url = `http://127.0.0.1:${port}`;
  await until("nginx to be ready", async () => (await statusOf(`${url}/readyz`)) === 200);
  return url;
}

async function startAlone(scope) {
  const node = await startBroker(scope, { args: ["--renderers=0"] });
  return { nodes: [node], doors: [node.url], key: node.createKey(GAME.gameId, GAME.gameUrl) };
}

async function startCluster(scope, sockets) {
  const cluster = await prepareCluster(scope);
  const database = ["--database-url", cluster.databaseUrl];
  const args = [...database, "--nats-url", cluster.natsUrl, "--renderers=0"];
  const nodes = [await startBroker(scope, { args }), await startBroker(scope, { args })];
  const doors = [];
  while (doors.length * SOCKETS_A_BALANCER < sockets) {
    doors.push(await startBalancer(scope, cluster.folder, nodes));
  }
  const game = ["--game", GAME.gameId, "--origin", GAME.gameUrl];
  return { nodes, doors, key: command("keys", "create", ...game, ...database) };
}

/** `doors` are the URLs that clients use. */
export async function startRig(scope, { alone, sockets }) {
  const rig = await (alone ? startAlone(scope) : startCluster(scope, sockets));
  // While a node is down, a client could be given its port. This setting is the namespace's own.
  const ports = rig.nodes.map(({ port }) => port);
  writeFileSync("/proc/sys/net/ipv4/ip_local_reserved_ports", ports.join());
  return rig;
}

const AFTER_EXIT = `
  until [ ! -e /proc/$0 ] || grep -qsz 'State:.Z.*Threads:.1\\s' /proc/$0/status; do sleep 0.02; done
  exec "$@"`;

/**
 * Signals a node, and returns when its successor listened, in Unix milliseconds. A shell starts that
 * one, as a supervisor would: this process is too busy with its clients to do so in time.
 */
export async function replace(node, signal) {
  const old = node.process;
  node.commandLine ??= old.spawnargs.map((word) => word.replace(/:0$/, `:${node.port}`));
  node.process = spawn("sh", ["-c", AFTER_EXIT, old.pid, ...node.commandLine]);
  let log = "";
  node.process.stderr.on("data", (text) => (log += text));
  old.kill(signal);
  const [, time] = await until("a node to listen", () => /^(\S+) +INFO listening on/m.exec(log));
  return Date.parse(time);
}

const read = (node, file) => readFileSync(`/proc/${node.process.pid}/${file}`, "latin1");

/** The heap and stacks, without the pages of the binary. */
export const anonymousBytes = (node) => 1024 * /^RssAnon:\s+(\d+)/m.exec(read(node, "status"))[1];

export function cpuSeconds(node) {
  const [user, system] = read(node, "stat").split(") ").at(-1).split(" ").slice(11).map(Number);
  return (user + system) / TICKS_A_SECOND;
}
