// The room's state after SIGKILL is never one that a newer state had replaced.
import assert from "node:assert/strict";
import { test } from "node:test";
import { connectPlayer } from "../../sdk/player.js";
import { connectScreen } from "../../sdk/screen.js";
import { startBroker } from "../support/broker.js";
import { watch } from "../support/cluster/clients.js";
import { startWire } from "../support/network/wire.js";
import { ORIGIN, openRoom, startGame } from "../support/rooms/quiz.js";
import { openSocket } from "../support/rooms/socket.js";
import { until } from "../support/wait.js";

async function startQuiz(t) {
  const broker = await startBroker(t);
  const key = broker.createKey("quiz", ORIGIN);
  const { session, seat } = await openRoom(broker, key);
  const path = `/cast/session/${session.sessionId}`;
  const push = (data) => broker.call("POST", `${path}/state`, key, { data });
  async function crash() {
    // A write of the room's that has been answered is behind all that the room stored before it.
    await broker.call("POST", `${path}/players`, key, {});
    await broker.kill();
    await broker.start();
  }
  return { session, seat, push, crash };
}

test("a pushed state does not return once a screen has replaced it", async (t) => {
  const { session, seat, push, crash } = await startQuiz(t);
  const { screen, player } = await startGame(t, session, seat);
  const stateNow = async () =>
    (await openSocket(t, seat.socketUrl, seat.sessionToken)).welcome.state;
  await push("lobby");
  screen.sendFrame({ type: "state", data: "round 1" });
  await until("the screen's state", () => player.frames.at(-1).data === "round 1");
  await crash();
  assert.notEqual(await stateNow(), "lobby");

  await push("scores");
  await crash();
  assert.equal(await stateNow(), "scores");
});

test("SDK clients keep the newest state, whichever of them is back first", async (t) => {
  const { session, seat, push, crash } = await startQuiz(t);
  const wire = await startWire(t, session.socketUrl);
  const address = { socketUrl: wire.route(session.socketUrl), token: session.receiverToken };
  const { client: screen } = await watch(t, connectScreen(address));
  const phone = await watch(t, connectPlayer(seat));
  const seen = [];
  phone.client.on("state", (state) => seen.push(state));
  await push("lobby");
  await until("the pushed state", () => screen.state === "lobby");
  screen.setState("round 1");
  await until("the screen's state", () => phone.client.state === "round 1");

  wire.unplug();
  await crash();
  await until("the phone", () => phone.drops > 0 && phone.client.status === "connected");
  assert.equal(phone.client.state, "round 1");
  wire.plugIn();
  await until("the TV", () => screen.status === "connected");
  assert.equal(screen.state, "round 1");
  screen.setState("round 2");
  await until("the next state", () => phone.client.state === "round 2");
  assert.deepEqual([...seen.slice(0, 2), seen.lastIndexOf("lobby")], ["lobby", "round 1", 0]);
});
