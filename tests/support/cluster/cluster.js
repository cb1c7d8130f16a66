// Starts a real cluster: three nodes behind nginx, with NATS and PostgreSQL, and workers on demand.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { command, startBroker } from "../broker.js";
import { freePort } from "../system.js";
import { until } from "../wait.js";

/** One of the scripts in tests/support/services. */
class Service {
  constructor(name, args, isReady) {
    Object.assign(this, { name, args, isReady });
  }

  /** Starts it, on the same port and data as before if it has run already. */
  async start() {
    const script = fileURLToPath(new URL(`../services/${this.name}`, import.meta.url));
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

export function statusOf(url) {
  const read = (response) => response.text().then(() => response.status);
  return fetch(url).then(read, () => null);
}

class Cluster {
  folder = mkdtempSync(join(tmpdir(), "castbroker-cluster-"));
  nodes = [];
  workers = [];

  constructor(t, [web, postgres, nats, monitor]) {
    this.t = t;
    this.port = web;
    this.url = `http://127.0.0.1:${web}`;
    this.databaseUrl = `postgres://postgres@127.0.0.1:${postgres}/postgres`;
    this.natsUrl = `nats://castbroker:p%40ss@127.0.0.1:${nats}`;
    this.monitorUrl = `http://127.0.0.1:${monitor}`;
    this.postgres = new Service("postgres", [join(this.folder, "postgres"), postgres], (log) =>
      log.includes("ready to accept connections"),
    );
    const flags = ["--http_port", monitor, "--user", "castbroker", "--pass", "p@ss"];
    this.nats = new Service("nats", [nats, ...flags], (log) => log.includes("Server is ready"));
  }

  async startNodes(args = []) {
    const options = {
      args: ["--nats-url", this.natsUrl, "--public-url", this.url, "--renderers=0", ...args],
      env: { CASTBROKER_DATABASE_URL: this.databaseUrl },
    };
    const start = async () => this.nodes.push(await startBroker(this.t, options));
    await Promise.all([start(), start(), start()]);
    const upstreams = this.nodes.map(({ url }) => new URL(url).host);
    const place = [join(this.folder, "nginx"), this.port];
    const isReady = async () => (await statusOf(`${this.url}/readyz`)) === 200;
    this.balancer = new Service("balancer", [...place, ...upstreams], isReady);
    await this.balancer.start();
  }

  async addWorker(region, args = []) {
    const frugal = ["--renderers=1", "--warm-renderers=0", "--page-timeout=60s"];
    const place = ["--nats-url", this.natsUrl, "--region", region, "--allow-private-urls"];
    const options = { command: ["renderer"], args: [...place, ...frugal, ...args] };
    const worker = await startBroker(this.t, options);
    this.workers.push(worker);
    return worker;
  }

  /** Calls `/api/v1<path>` through nginx. */
  call(...request) {
    return this.nodes[0].call.apply({ url: this.url }, request);
  }

  /** How many messages NATS has carried, apart from those by which machines show they are alive. */
  async natsMessages() {
    const response = await fetch(`${this.monitorUrl}/subsz?subs=1`);
    const { subscriptions_list: subscriptions } = await response.json();
    return subscriptions
      .filter(({ subject }) => /^castbroker\./.test(subject) && !/\.(heartbeat|alive)$/.test(subject))
      .reduce((sum, { msgs }) => sum + msgs, 0);
  }

  async stop() {
    const machines = [...this.nodes, ...this.workers];
    if (!this.t.passed) for (const { url, stderr } of machines) console.error(url, stderr);
    await Promise.all(this.workers.map((worker) => worker.kill("SIGTERM")));
    await Promise.all(this.nodes.map((node) => node.kill()));
    await Promise.all([this.balancer, this.nats, this.postgres].map((it) => it?.kill()));
    rmSync(this.folder, { recursive: true });
  }
}

/** NATS and an empty PostgreSQL, with no node yet. */
export async function prepareCluster(t) {
  const cluster = new Cluster(t, await Promise.all(Array.from({ length: 4 }, freePort)));
  t.after(() => cluster.stop());
  await Promise.all([cluster.postgres.start(), cluster.nats.start()]);
  return cluster;
}

/** A cluster with one game, `quiz`, whose key is `key`. */
export async function startCluster(t, { args, site = "http://127.0.0.1" } = {}) {
  const cluster = await prepareCluster(t);
  await cluster.startNodes(args);
  const flags = ["--game", "quiz", "--origin", site, "--database-url", cluster.databaseUrl];
  const key = command("keys", "create", ...flags);
  const createSession = (options) =>
    cluster.call("POST", "/cast/session", key, { gameId: "quiz", gameUrl: site, ...options });
  return Object.assign(cluster, { key, createSession });
}
