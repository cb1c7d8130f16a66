// When a token stops working, and how long a link is known.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { test } from "node:test";
import { WebSocket } from "ws";
import { createClient } from "../../sdk/server.js";
import { linkUser } from "../support/accounts/links.js";
import { mailFolderOf } from "../support/accounts/mail-folder.js";
import { python, signInByApi } from "../support/accounts/mail.js";
import { command, startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ } from "../support/rooms/quiz.js";
import { openSocket } from "../support/rooms/socket.js";
import { until } from "../support/wait.js";

/** "welcome", or the code with which the socket was closed. */
async function answerToHello(url, token) {
  const socket = new WebSocket(url);
  await once(socket, "open");
  socket.send(JSON.stringify({ type: "hello", token }));
  const answer = await new Promise((resolve) => {
    socket.on("message", (text) => JSON.parse(text).type === "welcome" && resolve("welcome"));
    socket.on("close", resolve);
  });
  socket.terminate();
  return answer;
}

test("tokens", async (t) => {
  const broker = await startBroker(t);
  const key = broker.createKey("quiz", ORIGIN);
  const { accounts, cast } = createClient({ brokerUrl: broker.url, key });
  const signIn = () => signInByApi(broker, mailFolderOf(broker), "player@example.com");
  const signOut = ({ refreshToken }, everywhere) =>
    broker.call("POST", "/auth/logout", null, { refreshToken, everywhere });
  const webCodeOf = async ({ sessionToken }) =>
    (await broker.call("POST", "/auth/web-code", sessionToken, {})).code;

  await t.test("of an ended sign-in open no socket, while another sign-in's do", async () => {
    const [lost, kept] = [await signIn(), await signIn()];
    const { socketUrl } = await cast.createSession(QUIZ);
    assert.equal(await answerToHello(socketUrl, lost.sessionToken), "welcome");
    await signOut(lost);
    assert.equal(await answerToHello(socketUrl, lost.sessionToken), 4401);
    assert.equal(await answerToHello(socketUrl, kept.sessionToken), "welcome");
  });

  await t.test("of an ended sign-in leave no web code that redeems", async () => {
    const [lost, kept] = [await signIn(), await signIn()];
    const [stale, good, last] = await Promise.all([lost, kept, kept].map(webCodeOf));
    await signOut(lost);
    assert.deepEqual(await accounts.verifyWebCode(stale), { valid: false });
    assert.equal((await accounts.verifyWebCode(good)).valid, true);
    await signOut(await signIn(), true);
    assert.deepEqual(await accounts.verifyWebCode(last), { valid: false });
  });

  await t.test("of an ended sign-in are told that they cannot end the others", async () => {
    const [lost, kept] = [await signIn(), await signIn()];
    await signOut(lost);
    assert.equal((await signOut(lost)).success, true);
    await assert.rejects(signOut(lost, true), { code: "invalid_auth", status: 401 });
    assert.equal((await broker.call("GET", "/auth/me", kept.sessionToken)).userId, kept.userId);
  });

  await t.test("of a live link are known after a month", async () => {
    const { linkToken } = await linkUser(broker, key, { gameUserId: "7", redirectUrl: ORIGIN });
    const unanswered = await accounts.createLinkToken({ gameUserId: "8", redirectUrl: ORIGIN });
    await broker.kill("SIGTERM");
    const age = `import sqlite3, sys
with sqlite3.connect(sys.argv[1]) as db:
    db.execute("UPDATE link_requests SET expires_at = expires_at - 30 * 86400000")`;
    execFileSync(python, ["-c", age, join(broker.dataDir, "castbroker.db")]);
    await broker.start();
    const statusOf = async (token) => (await accounts.verifyLinkToken(token)).status;
    await until("the purge", async () => (await statusOf(unanswered.linkToken)) === "unknown");
    assert.equal(await statusOf(linkToken), "linked");
  });

  await t.test("outlast a new secret for its grace, and no longer", async (t) => {
    const rotate = (...flags) =>
      command("secret", "rotate", ...flags, "--data-dir", broker.dataDir);
    const works = (token) =>
      broker.call("GET", "/auth/me", token).then(Boolean, (error) => {
        assert.equal(error.code, "invalid_auth");
        return false;
      });
    const [user, session] = [await signIn(), await cast.createSession(QUIZ)];
    const refresh = async () =>
      (await broker.call("POST", "/auth/refresh", user.refreshToken, {})).sessionToken;

    rotate();
    // A restart shows that the broker has the new secret, which a working token would not.
    await broker.kill("SIGTERM");
    await broker.start();
    const second = await refresh();
    assert.deepEqual([await works(user.sessionToken), await works(second)], [true, true]);
    assert.equal(await answerToHello(session.socketUrl, session.receiverToken), "welcome");

    const screen = await openSocket(t, session.socketUrl, session.receiverToken);
    rotate("--grace", "0s");
    await until("an open socket to close", () => screen.readyState === screen.CLOSED);
    await until("the running broker to follow", async () => !(await works(second)));
    assert.equal(await works(user.sessionToken), false);
    assert.equal(await answerToHello(session.socketUrl, session.receiverToken), 4401);
    assert.equal(await works(await refresh()), true);
    const { receiverToken } = await cast.revokeReceiver(session.sessionId);
    assert.equal(await answerToHello(session.socketUrl, receiverToken), "welcome");
  });
});
