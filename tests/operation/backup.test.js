import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { binary, startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ, openRoom, startGame } from "../support/rooms/quiz.js";
import { scratchFolder } from "../support/system.js";

const backUp = (file, dataDir) =>
  promisify(execFile)(binary, ["db", "backup", file, "--data-dir", dataDir]);

test("a backup made while the broker writes restores keys, sessions and tokens", async (t) => {
  const broker = await startBroker(t);
  const [key, folder] = [broker.createKey("quiz", ORIGIN), scratchFolder(t)];
  const file = join(folder, "it's a backup.db");
  const { session, seat } = await openRoom(broker, key);
  const createSession = () => broker.call("POST", "/cast/session", key, QUIZ);

  let isCopying = true;
  const copied = backUp(file, broker.dataDir).finally(() => (isCopying = false));
  while (isCopying) await createSession();
  await copied;
  const tooLate = await createSession();
  assert.equal(statSync(file).mode & 0o777, 0o600, "it holds the signing secret");

  const bytes = readFileSync(file);
  await assert.rejects(backUp(file, broker.dataDir), /File exists/);
  assert.ok(readFileSync(file).equals(bytes));
  await assert.rejects(backUp(join(folder, "other.db"), folder), /holds no castbroker database/);

  await broker.kill();
  rmSync(broker.dataDir, { recursive: true });
  mkdirSync(broker.dataDir);
  copyFileSync(file, join(broker.dataDir, "castbroker.db"));
  await broker.start();
  await (await startGame(t, session, seat)).press();
  const lookUp = broker.call("GET", `/cast/session/${tooLate.sessionId}`, key);
  await assert.rejects(lookUp, { code: "session_not_found" });
});
