// The smallest game: plain sockets, and one press.
import assert from "node:assert/strict";
import { openSocket } from "./socket.js";

export const ORIGIN = "https://quiz.example";
export const QUIZ = { gameId: "quiz", gameUrl: `${ORIGIN}/tv` };

/** Connects the session's screen and the seat's player. `press` checks that input gets through. */
export async function startGame(t, session, seat, options) {
  const screen = await openSocket(t, session.socketUrl, session.receiverToken, options);
  const player = await openSocket(t, seat.socketUrl, seat.sessionToken, options);
  async function press(inputData = "jump") {
    player.sendFrame({ type: "input", inputType: "press", inputData });
    const input = await screen.take("input");
    assert.deepEqual([input.from, input.inputData], [seat.playerId, inputData]);
  }
  return { screen, player, press };
}

/** A session of the quiz, with one seat. */
export async function openRoom(broker, key) {
  const session = await broker.call("POST", "/cast/session", key, QUIZ);
  const seat = await broker.call("POST", "/cast/join", null, { code: session.joinCode });
  return { session, seat };
}
