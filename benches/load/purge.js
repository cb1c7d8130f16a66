// How long a new session waits while old ones are purged from SQLite.
import { setTimeout as pause } from "node:timers/promises";
import { QUIZ } from "../../tests/support/rooms/quiz.js";
import { addOldSessions, sqliteOf } from "../../tests/support/services/databases.js";
import { until } from "../../tests/support/wait.js";
import { PATIENCE_MS, withRig } from "./rig.js";

export const OLD_SESSIONS = 100_000;
const CREATE_EVERY_MS = 20;
const LOOK_EVERY_MS = 250;

/** A refusal is tried again, and counts as part of the wait. */
async function timeCreate(rig) {
  const start = performance.now();
  const retry = (error) => {
    if (error.status !== 503) throw error;
  };
  await until("a session", () => rig.create().catch(retry), PATIENCE_MS);
  return performance.now() - start;
}

async function createWhilePurging(rig) {
  const { broker } = rig;
  const sqlite = sqliteOf(broker);
  await broker.kill("SIGTERM");
  await addOldSessions(sqlite, QUIZ.gameId, OLD_SESSIONS);
  await broker.start();
  const start = performance.now();

  let isPurging = true;
  async function watchPurge() {
    const anyLeft = "SELECT 1 FROM cast_sessions WHERE ended_at > 0 LIMIT 1";
    const isOver = () => pause(LOOK_EVERY_MS).then(async () => !(await sqlite.query(anyLeft)));
    await until("the purge", isOver, PATIENCE_MS).finally(() => (isPurging = false));
    return (performance.now() - start) / 1000;
  }
  async function keepCreating() {
    let longest = 0;
    while (isPurging) {
      longest = Math.max(longest, await timeCreate(rig));
      await pause(CREATE_EVERY_MS);
    }
    return longest;
  }
  const [purgeSeconds, longestCreate] = await Promise.all([watchPurge(), keepCreating()]);
  return { purgeSeconds, longestCreate };
}

export const measurePurge = (binary) => withRig(binary, createWhilePurging);
