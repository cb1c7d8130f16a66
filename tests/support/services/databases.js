// A broker's database as its operator reaches it, with the database's own client.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";
import { freePort, scratchFolder } from "../system.js";
import { until } from "../wait.js";
import { Service } from "./service.js";

/** `client` is a command that runs the SQL on its stdin, and prints bare values. */
class Database {
  constructor(client) {
    this.client = client;
  }

  async query(sql) {
    const running = promisify(execFile)(this.client[0], this.client.slice(1));
    running.child.stdin.end(sql);
    return (await running).stdout.trim();
  }

  /** Keeps the transaction that `sql` begins open, and returns a way to end it. */
  async hold(t, sql) {
    const client = spawn(this.client[0], this.client.slice(1));
    const closed = once(client, "close");
    let said = "";
    for (const output of [client.stdout, client.stderr]) output.on("data", (it) => (said += it));
    const release = () => client.stdin.end() && closed;
    t.after(release);
    client.stdin.write(`${sql}; SELECT 'held';\n`);
    await until("the lock", () => {
      if (client.exitCode !== null) throw new Error(`${this.client[0]} exited:\n${said}`);
      return /^held$/m.test(said);
    });
    return release;
  }
}

export const sqliteOf = ({ dataDir }) =>
  new Database(["sqlite3", "-bail", "-cmd", ".timeout 30000", join(dataDir, "castbroker.db")]);

const urlAt = (port) => `postgres://postgres@127.0.0.1:${port}/postgres`;

export class Postgres extends Service {
  constructor(folder, port) {
    super("postgres", [folder, port], (log) => log.includes("ready to accept connections"));
    Object.assign(this, { port, url: urlAt(port) });
    this.database = new Database(["psql", "-XAtq", "-v", "ON_ERROR_STOP=1", this.url]);
  }
}

/** The service stops before its folder is removed, as a test's hooks run in order. */
async function startInFolder(t, create) {
  const port = await freePort();
  t.after(() => service.kill());
  const service = create(scratchFolder(t), port);
  await service.start();
  return service;
}

export const startPostgres = (t) => startInFolder(t, (folder, port) => new Postgres(folder, port));

/** Returns its URL. */
export async function startPgBouncer(t, postgres, mode) {
  const isUp = (log) => log.includes("process up");
  const create = (folder, port) =>
    new Service("pgbouncer", [folder, port, postgres.port, mode], isUp);
  return urlAt((await startInFolder(t, create)).args[1]);
}

/** Adds sessions of the game that ended long ago, each with four seats, to a SQLite database. */
export function addOldSessions(sqlite, gameId, count) {
  return sqlite.query(`
    BEGIN;
    WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})
    INSERT INTO cast_sessions (id, game_id, environment, options, session_data, created_at,
                               expires_at, last_activity_at, ended_at, end_reason)
    SELECT hex(randomblob(16)), '${gameId}', 'live', '{}', 'null', n, n, n, n, 'idle' FROM numbers;
    INSERT INTO seats (session_id, player_id, name, slot, arrival)
    SELECT id, hex(randomblob(6)), 'Fox', column1, column1
    FROM cast_sessions, (VALUES (0), (1), (2), (3)) WHERE ended_at <= ${count};
    COMMIT;`);
}

export async function countEndedSessions(sqlite) {
  return Number(await sqlite.query("SELECT COUNT(*) FROM cast_sessions WHERE ended_at > 0"));
}
