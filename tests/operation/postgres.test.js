// PostgreSQL behind PgBouncer, and through a failover.
import assert from "node:assert/strict";
import { test } from "node:test";
import { command, startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ, openRoom, startGame } from "../support/rooms/quiz.js";
import { startPgBouncer, startPostgres } from "../support/services/databases.js";
import { until } from "../support/wait.js";

test("PostgreSQL", async (t) => {
  const postgres = await startPostgres(t);
  const { database } = postgres;
  const game = ["--game", "quiz", "--origin", ORIGIN];
  const key = command("keys", "create", ...game, "--database-url", postgres.url);
  const startOn = (t, url) => startBroker(t, { args: ["--database-url", url] });

  async function startQuiz(t, url) {
    const broker = await startOn(t, url);
    const { session, seat } = await openRoom(broker, key);
    const create = () => broker.call("POST", "/cast/session", key, QUIZ);
    return { broker, create, ...(await startGame(t, session, seat)) };
  }

  /** Each connection that is made from now on keeps this for life, as one to a standby does. */
  const connectReadOnly = (isReadOnly) =>
    database.query(`SET default_transaction_read_only = off;
                    ALTER ROLE postgres SET default_transaction_read_only = ${isReadOnly}`);

  async function demote(t) {
    t.after(() => connectReadOnly(false));
    await connectReadOnly(true);
    await database.query(`SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
                          WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`);
  }

  await t.test("behind PgBouncer in transaction mode is refused, by name", async (t) => {
    const url = await startPgBouncer(t, postgres, "transaction");
    // The second start finds the connections that the first left in PgBouncer's pool.
    for (let start = 0; start < 2; start++) {
      await assert.rejects(startOn(t, url), /exited:.*PgBouncer/s);
    }
  });

  await t.test("behind PgBouncer in session mode carries a game, over a restart", async (t) => {
    const { broker, create, press } = await startQuiz(
      t,
      await startPgBouncer(t, postgres, "session"),
    );
    await press();
    await broker.kill("SIGTERM");
    await broker.start();
    await Promise.all(Array.from({ length: 32 }, create));
  });

  await t.test("that is read-only fails readiness, and games play on", async (t) => {
    const { broker, create, press } = await startQuiz(t, postgres.url);
    await demote(t);
    await assert.rejects(create(), { status: 503, code: "store_unavailable" });
    await until("unreadiness", async () => (await broker.readiness()) === 503);
    await press();
    await connectReadOnly(false);
    await until("readiness", async () => (await broker.readiness()) === 200);
  });

  await t.test("is written to again once new connections reach a primary", async (t) => {
    const { create } = await startQuiz(t, postgres.url);
    const createMany = () => Promise.allSettled(Array.from({ length: 8 }, create));
    await demote(t);
    for (const { reason } of await createMany()) assert.equal(reason?.status, 503);

    await connectReadOnly(false);
    const isCreated = ({ status }) => status === "fulfilled";
    await until("every write to succeed", async () => (await createMany()).every(isCreated));
  });
});
