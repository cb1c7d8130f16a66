// Starts a real cluster: three nodes behind nginx, with NATS and PostgreSQL, and workers on demand.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { command, startBroker } from "../broker.js";
import { dropPackets, requireIsolation } from "../network/firewall.js";
import { Postgres } from "../services/databases.js";
import { Service } from "../services/service.js";
import { freePort } from "../system.js";

export function statusOf(url) {
  const read = (response) => response.text().then(() => response.status);
  return fetch(url).then(read, () => null);
}

class Cluster {
  folder = mkdtempSync(join(tmpdir(), "castbroker-cluster-"));
  nodes = [];
  workers = [];
  /** The address at which each node reaches NATS and PostgreSQL. A firewall can tell them by it. */
  serviceHosts = ["127.0.0.1", "127.0.0.1", "127.0.0.1"];

  constructor(t, [web, postgres, nats, monitor], isSplittable) {
    this.t = t;
    this.port = web;
    this.url = `http://127.0.0.1:${web}`;
    this.natsUrl = `nats://castbroker:p%40ss@127.0.0.1:${nats}`;
    this.monitorUrl = `http://127.0.0.1:${monitor}`;
    this.postgres = new Postgres(join(this.folder, "postgres"), postgres);
    this.databaseUrl = this.postgres.url;
    const flags = ["--http_port", monitor, "--user", "castbroker", "--pass", "p@ss"];
    this.nats = new Service("nats", [nats, ...flags], (log) => log.includes("Server is ready"));
    if (isSplittable) {
      requireIsolation();
      this.serviceHosts = ["127.0.0.11", "127.0.0.12", "127.0.0.13"];
      this.nats.args.push("--addr", "0.0.0.0");
      this.postgres.args.push("-h", "0.0.0.0");
    }
  }

  async startNodes(args = []) {
    const start = async (host) => {
      const [nats, database] = [this.natsUrl, this.databaseUrl].map((url) =>
        url.replace("127.0.0.1", host),
      );
      const node = await startBroker(this.t, {
        args: ["--nats-url", nats, "--public-url", this.url, "--renderers=0", ...args],
        env: { CASTBROKER_DATABASE_URL: database },
      });
      this.nodes.push(Object.assign(node, { serviceHost: host }));
    };
    await Promise.all(this.serviceHosts.map(start));
    const upstreams = this.nodes.map(({ url }) => new URL(url).host);
    const place = [join(this.folder, "nginx"), this.port];
    const isReady = async () => (await statusOf(`${this.url}/readyz`)) === 200;
    this.balancer = new Service("balancer", [...place, ...upstreams], isReady);
    await this.balancer.start();
  }

  /** Restarts the nodes, each with a `--node-url`. */
  async giveNodesUrls() {
    const restart = async (node) => {
      await node.kill();
      node.args = [...node.args, "--node-url", node.url];
      await node.start();
    };
    await Promise.all(this.nodes.map(restart));
  }

  nodeOf(socketUrl) {
    return this.nodes.find(({ port }) => port === Number(new URL(socketUrl).port));
  }

  /** Drops every packet between these nodes and the services at `urls`. Returns a way to stop. */
  cut(t, nodes, urls) {
    const hosts = nodes.map(({ serviceHost }) => serviceHost);
    const ports = urls.map((url) => new URL(url).port);
    return dropPackets(t, [
      `ip daddr { ${hosts} } tcp dport { ${ports} }`,
      `ip saddr { ${hosts} } tcp sport { ${ports} }`,
    ]);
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
      .filter(
        ({ subject }) => /^castbroker\./.test(subject) && !/\.(heartbeat|alive)$/.test(subject),
      )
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
export async function prepareCluster(t, { isSplittable = false } = {}) {
  const ports = await Promise.all(Array.from({ length: 4 }, freePort));
  const cluster = new Cluster(t, ports, isSplittable);
  t.after(() => cluster.stop());
  await Promise.all([cluster.postgres.start(), cluster.nats.start()]);
  return cluster;
}

/** A cluster with one game, `quiz`, whose key is `key`. */
export async function startCluster(t, { args, site = "http://127.0.0.1", isSplittable } = {}) {
  const cluster = await prepareCluster(t, { isSplittable });
  await cluster.startNodes(args);
  const flags = ["--game", "quiz", "--origin", site, "--database-url", cluster.databaseUrl];
  const key = command("keys", "create", ...flags);
  const createSession = (options) =>
    cluster.call("POST", "/cast/session", key, { gameId: "quiz", gameUrl: site, ...options });
  return Object.assign(cluster, { key, createSession });
}
