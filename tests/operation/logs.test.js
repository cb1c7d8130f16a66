import assert from "node:assert/strict";
import { test } from "node:test";
import { binary, startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ, openRoom, startGame } from "../support/rooms/quiz.js";
import { startProgram } from "../support/system.js";
import { until } from "../support/wait.js";

test("JSON logs name each request by its id, and hold no secret even at debug", async (t) => {
  const turnSecret = "the-turn-secret";
  // The harness reads its port from a text log, so the same broker is started again for JSON.
  const broker = await startBroker(t);
  await broker.kill();
  const args = ["serve", "--listen", `127.0.0.1:${broker.port}`, "--data-dir", broker.dataDir];
  args.push("--log-format", "json", "--turn-url", "turn:127.0.0.1", "--turn-secret", turnSecret);
  const { said } = await startProgram(t, binary, args, () => fetch(`${broker.url}/readyz`), {
    CASTBROKER_LOG: "debug",
  });
  const key = broker.createKey("quiz", ORIGIN);

  const { session, seat } = await openRoom(broker, key);
  await (await startGame(t, session, seat)).press("a private answer");
  const password = "open-sesame";
  await broker.call("POST", "/cast/session", key, { ...QUIZ, password });
  const user = await broker.call("POST", "/auth/anonymous");
  const stream = await broker.call("POST", "/stream/session", key, { renderer: "native" });
  const ticketed = [stream.signalingUrl, stream.whepUrl, stream.whipUrl, stream.inputUrl];
  for (const url of ticketed) await fetch(url.replace(/^ws/, "http"));
  await fetch(session.joinUrl);
  const refused = await fetch(`${broker.url}/api/v1/stream/usage`, {
    headers: { authorization: `Bearer ${key}x` },
  });

  const id = refused.headers.get("x-request-id");
  await until("the last request's line", () => new RegExp(`${id}.*\n`).test(said()));
  const lines = said().trimEnd().split("\n").map(JSON.parse);
  for (const line of lines) assert.ok(line.timestamp && line.level && line.message, line);
  const answers = lines.filter(({ message }) => message === "answered");
  const { method, path, status, ms } = answers.find(({ span }) => span.id === id);
  assert.deepEqual(
    [method, path, status, typeof ms],
    ["GET", "/api/v1/stream/usage", 401, "number"],
  );
  assert.equal(new Set(answers.map(({ span }) => span.id)).size, answers.length);

  const tickets = ticketed.flatMap((url) => [...new URL(url).searchParams.values()]);
  assert.equal(tickets.length, ticketed.length, "each ticket is in a query");
  const tokens = [session, seat, user, stream].map(({ sessionToken }) => sessionToken);
  const others = [session.receiverToken, user.refreshToken, `code=${session.joinCode}`];
  for (const secret of [key, turnSecret, password, "a private", ...tickets, ...tokens, ...others]) {
    assert.ok(!said().includes(secret), `the log has ${secret}`);
  }
});
