import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { ORIGIN, openRoom, startGame } from "../support/rooms/quiz.js";
import { openSocket } from "../support/rooms/socket.js";
import { until } from "../support/wait.js";

async function startPlaying(t, drainDelay) {
  const broker = await startBroker(t, { args: ["--drain-delay", drainDelay] });
  const key = broker.createKey("quiz", ORIGIN);
  const { session, seat } = await openRoom(broker, key);
  return { broker, key, seat, ...(await startGame(t, session, seat)) };
}

test("during --drain-delay only /readyz fails", async (t) => {
  const { broker, key, press } = await startPlaying(t, "1h");
  const statusOf = async (path) => (await fetch(broker.url + path)).status;
  try {
    assert.equal(await statusOf("/readyz"), 200);
    broker.process.kill("SIGTERM");
    await until("readiness to fail", async () => (await statusOf("/readyz")) === 503);
    assert.equal(await statusOf("/healthz"), 200);
    await press();
    const { session, seat } = await openRoom(broker, key);
    await (await startGame(t, session, seat)).press();
  } finally {
    await broker.kill();
  }
});

test("after --drain-delay, sockets are told to come back, and find the room's state", async (t) => {
  const { broker, seat, screen, player } = await startPlaying(t, "50ms");
  screen.sendFrame({ type: "state", data: "round 2" });
  await player.take("state");
  await broker.kill("SIGTERM");
  assert.deepEqual(await Promise.all([screen.closed, player.closed]), [1012, 1012]);
  assert.equal(broker.process.exitCode, 0);

  await broker.start();
  const { welcome } = await openSocket(t, seat.socketUrl, seat.sessionToken);
  assert.equal(welcome.state, "round 2");
});
