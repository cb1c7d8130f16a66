// SQLite while it is locked, while it is purged, and on a full disk.
import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { binary, startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ, openRoom, startGame } from "../support/rooms/quiz.js";
import { addOldSessions, countEndedSessions, sqliteOf } from "../support/services/databases.js";
import { until } from "../support/wait.js";

const OLD_SESSIONS = 20_000;
const DISK_BYTES = 8 << 20;
const ON_SMALL_DISK = `cd "$0" && mount -t tmpfs -o size=${DISK_BYTES} disk "$0" &&
  cp -a . "$0" && exec "$@"`;

async function startQuiz(t) {
  const broker = await startBroker(t);
  const key = broker.createKey("quiz", ORIGIN);
  return { broker, key, create: () => broker.call("POST", "/cast/session", key, QUIZ) };
}

/** A game in play, with its data on a disk that only the broker has mounted. */
async function startOnSmallDisk(t) {
  const { broker, key, create } = await startQuiz(t);
  await broker.kill("SIGTERM");
  broker.program = ["unshare", "--mount", "sh", "-c", ON_SMALL_DISK, broker.dataDir, binary];
  await broker.start();
  const { session, seat } = await openRoom(broker, key);
  const filler = `/proc/${broker.process.pid}/root${broker.dataDir}/filler`;
  const fill = () => assert.throws(() => writeFileSync(filler, Buffer.alloc(DISK_BYTES)), /ENOSPC/);
  const free = () => rmSync(filler);
  return { broker, create, fill, free, ...(await startGame(t, session, seat)) };
}

test("reads go on while a write waits for the database", async (t) => {
  const { broker, key, create } = await startQuiz(t);
  const [live, ended] = [await create(), await create()];
  const call = (method, { sessionId }) => broker.call(method, `/cast/session/${sessionId}`, key);
  await call("DELETE", ended);

  const release = await sqliteOf(broker).hold(t, "BEGIN IMMEDIATE");
  let isWaiting = true;
  const writing = create()
    .catch((refusal) => refusal)
    .finally(() => (isWaiting = false));
  for (let round = 0; round < 10; round++) {
    assert.equal((await call("GET", live)).status, "created");
    assert.equal((await call("GET", ended)).status, "terminated");
    assert.ok(isWaiting, "a read waited until the write gave up");
  }
  await release();
  assert.equal((await writing).status, "created");
});

test("sessions are created in the middle of a purge", async (t) => {
  const { broker, create } = await startQuiz(t);
  const sqlite = sqliteOf(broker);
  await broker.kill("SIGTERM");
  await addOldSessions(sqlite, "quiz", OLD_SESSIONS);
  await sqlite.query(`
    CREATE TABLE unpurged (sessions);
    CREATE TRIGGER witness AFTER INSERT ON cast_sessions BEGIN
      INSERT INTO unpurged SELECT COUNT(*) FROM cast_sessions WHERE ended_at > 0;
    END`);

  await broker.start();
  await until("the purge", async () => (await create()) && !(await countEndedSessions(sqlite)));
  const midway = `SELECT COUNT(*) FROM unpurged WHERE sessions BETWEEN 1 AND ${OLD_SESSIONS - 1}`;
  assert.ok((await sqlite.query(midway)) > 0, "each was created before it or after it");
  assert.equal(await sqlite.query("SELECT COUNT(*) FROM seats"), "0");
});

test("a full disk fails readiness until there is room, and games play on", async (t) => {
  const { broker, create, fill, free, press } = await startOnSmallDisk(t);
  assert.equal(await broker.readiness(), 200);
  fill();
  await assert.rejects(create(), { status: 503, code: "store_unavailable" });
  await until("unreadiness", async () => (await broker.readiness()) === 503);
  assert.equal((await fetch(`${broker.url}/healthz`)).status, 200);
  await press();

  free();
  await until("readiness", async () => (await broker.readiness()) === 200);
  assert.equal((await create()).status, "created");
});

test("a shutdown that cannot store a room exits with a failure", async (t) => {
  const { broker, fill, screen, player } = await startOnSmallDisk(t);
  fill();
  screen.sendFrame({ type: "state", data: "x".repeat(100_000) });
  await player.take("state");
  await broker.kill("SIGTERM");
  assert.ok(broker.process.exitCode > 0, `it exited with ${broker.process.exitCode}`);
  assert.deepEqual(await Promise.all([screen.closed, player.closed]), [1012, 1012]);
});
