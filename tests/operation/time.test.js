// The broker's own pauses, and steps of its clock, are not held against its clients.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ, startGame } from "../support/rooms/quiz.js";
import { scratchFolder } from "../support/system.js";
import { until } from "../support/wait.js";

const LIMIT_MS = 4000;
/** Longer than each limit. */
const PAUSE_MS = 6000;

async function startQuiz(t, options) {
  const broker = await startBroker(t, options);
  const key = broker.createKey("quiz", ORIGIN);

  async function startRoom(options) {
    const session = await broker.call("POST", "/cast/session", key, { ...QUIZ, ...options });
    const seat = await broker.call("POST", "/cast/join", null, { code: session.joinCode });
    const game = await startGame(t, session, seat);
    const look = () => broker.call("GET", `/cast/session/${session.sessionId}`, key);
    const seatIs = (status) =>
      until(`a seat that is ${status}`, () => game.screen.frames.at(-1).status === status);
    async function drop() {
      game.player.terminate();
      await seatIs("away");
    }
    return { ...game, look, seatIs, drop };
  }
  return { broker, startRoom };
}

async function freeze({ process }) {
  process.kill("SIGSTOP");
  await pause(PAUSE_MS);
  process.kill("SIGCONT");
}

/** Freezes the broker in the middle of a limit, which must still run out, but not for the pause. */
async function outlastsPause(broker, { start, runsOut }) {
  const startedAt = performance.now();
  await start();
  await freeze(broker);
  await runsOut();
  const awake = performance.now() - startedAt - PAUSE_MS;
  assert.ok(awake > LIMIT_MS / 2, `it ran out after ${Math.round(awake)} of ${LIMIT_MS} ms`);
}

/** A broker whose wall clock `step` sets, as "+1h". Its monotonic clock is the real one. */
async function startWithClock(t) {
  const file = join(scratchFolder(t), "clock");
  function step(offset) {
    writeFileSync(`${file}.new`, offset);
    renameSync(`${file}.new`, file);
  }
  step("+0");
  const library = execFileSync("faketime", ["-m", "-f", "+0", "printenv", "LD_PRELOAD"]);
  const env = {
    LD_PRELOAD: String(library).trim(),
    FAKETIME_TIMESTAMP_FILE: file,
    FAKETIME_NO_CACHE: "1",
    FAKETIME_DONT_FAKE_MONOTONIC: "1",
  };
  return { step, ...(await startQuiz(t, { env, args: ["--seat-grace=1s"] })) };
}

describe("time", { concurrency: true }, () => {
  test("sockets outlive a pause that is longer than --socket-timeout", async (t) => {
    const args = ["--ping-interval=200ms", `--socket-timeout=${LIMIT_MS}ms`];
    const { broker, startRoom } = await startQuiz(t, { args });
    const { screen, player, press } = await startRoom();
    const frozen = freeze(broker);
    // The player speaks during the pause. The screen has been asked nothing, and says nothing.
    player.sendFrame({ type: "input", inputType: "press", inputData: "during" });
    await frozen;

    let pings = 0;
    screen.on("ping", () => pings++);
    await until("more pings", () => {
      for (const socket of [screen, player]) assert.equal(socket.readyState, socket.OPEN);
      return pings > 2;
    });
    assert.equal((await screen.take("input")).inputData, "during");
    await press();
  });

  test("a pause is no part of a seat's grace", async (t) => {
    const { broker, startRoom } = await startQuiz(t, { args: [`--seat-grace=${LIMIT_MS}ms`] });
    const { drop, seatIs } = await startRoom();
    await outlastsPause(broker, { start: drop, runsOut: () => seatIs("left") });
  });

  test("a pause is no part of a room's idleness", async (t) => {
    const { broker, startRoom } = await startQuiz(t, { args: [`--session-idle=${LIMIT_MS}ms`] });
    const { screen, press } = await startRoom();
    await outlastsPause(broker, { start: press, runsOut: () => screen.take("ended") });
    assert.equal(screen.frames.at(-1).reason, "idle");
  });

  test("a clock that steps forward ends no room and frees no seat", async (t) => {
    const { step, startRoom } = await startWithClock(t);
    const [busy, waiting] = [await startRoom(), await startRoom({ seatGrace: 600 })];
    await Promise.all([busy.press(), waiting.drop()]);
    step("+1h");

    // Once this seat has lapsed, every room has been judged by the new time.
    const later = await startRoom();
    await later.drop();
    await later.seatIs("left");
    const { status, createdAt } = await later.look();
    assert.ok(Date.parse(createdAt) > Date.now() + 3_000_000, "the clock did not step");
    assert.deepEqual([status, (await busy.look()).status], ["active", "active"]);
    assert.equal((await waiting.look()).players[0]?.status, "away");
    await busy.press();
  });

  test("a clock that steps back holds no seat for longer", async (t) => {
    const { step, startRoom } = await startWithClock(t);
    const { drop, seatIs } = await startRoom();
    await drop();
    step("-1h");
    await seatIs("left");
  });
});
