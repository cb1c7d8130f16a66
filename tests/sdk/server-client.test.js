import assert from "node:assert/strict";
import { test } from "node:test";
import { BrokerError, createClient } from "../../sdk/server.js";
import { linkUser } from "../support/accounts/links.js";
import { startBroker } from "../support/broker.js";
import { openSocket } from "../support/rooms/socket.js";
import { startSite } from "../support/site.js";

test("the REST client", async (t) => {
  const broker = await startBroker(t, { args: ["--allow-private-urls"] });
  const site = await startSite(t, { "/": "<!doctype html>", "/api/v1/stream/usage": () => {} });
  const key = broker.createKey("quiz", site);
  const { accounts, cast, stream } = createClient({ brokerUrl: `${broker.url}/`, key });
  const createSession = () => cast.createSession({ gameId: "quiz", gameUrl: site });

  await t.test("runs a room", async () => {
    const { sessionId: id, joinCode } = await createSession();
    const ann = await cast.join({ code: joinCode, name: "Ann" });
    assert.equal((await cast.updateRoom(id, { locked: true })).locked, true);
    await assert.rejects(cast.join({ code: joinCode }), { code: "room_locked", status: 403 });
    const bob = await cast.addPlayer(id, { name: "Bob" });
    await cast.handOver(id, bob.playerId);
    await cast.removePlayer(id, ann.playerId);
    const renewed = await cast.renewCode(id);
    const report = await cast.getSession(id);
    assert.deepEqual(
      report.players.map(({ name, host }) => [name, host]),
      [["Bob", true]],
    );
    assert.equal(report.joinCode, renewed.joinCode);
    assert.equal((await cast.sendInput(id, { inputType: "tap", inputData: 1 })).status, "queued");
    await assert.rejects(cast.watch(id), { code: "not_cloud_rendered" });

    const { pairingCode, pairingToken } = await cast.startPairing();
    const { screenId } = await cast.pairScreen(id, pairingCode);
    assert.equal((await cast.getPairing(pairingToken)).screenId, screenId);
    assert.equal((await cast.endSession(id)).status, "terminated");
  });

  await t.test("revokes a TV's link, and gets another", async (t) => {
    const { sessionId: id, socketUrl, receiverToken: leaked } = await createSession();
    const screen = await openSocket(t, socketUrl, leaked);
    const { receiverUrl, receiverToken } = await cast.revokeReceiver(id);
    assert.equal((await screen.take("ended")).reason, "revoked");
    assert.equal(await screen.closed, 4401);
    await assert.rejects(broker.call("GET", `/cast/session/${id}`, leaked), { status: 401 });
    assert.ok(receiverUrl.includes(receiverToken));
    await openSocket(t, socketUrl, receiverToken);
    assert.equal((await cast.getSession(id)).status, "active");
  });

  await t.test("looks a link up by its gameUserId, in its own game only", async () => {
    const unlinked = { valid: false, status: "unlinked" };
    assert.deepEqual(await accounts.getLink("7"), unlinked);
    const user = await linkUser(broker, key, { gameUserId: "7", redirectUrl: site });
    const link = await accounts.getLink("7");
    assert.deepEqual([link.valid, link.userId, link.gameUserId], [true, user.userId, "7"]);
    assert.deepEqual(link, await accounts.verifyLinkToken(user.linkToken));
    const chess = createClient({ brokerUrl: broker.url, key: broker.createKey("chess", site) });
    assert.deepEqual(await chess.accounts.getLink("7"), unlinked);
    await assert.rejects(accounts.getLink(), { status: 400 });
    await broker.call("DELETE", "/auth/linked-accounts/quiz", user.sessionToken);
    assert.deepEqual(await accounts.getLink("7"), unlinked);
  });

  await t.test("runs a stream", async () => {
    const { sessionToken } = await stream.createToken();
    const browser = createClient({ brokerUrl: broker.url, key: sessionToken });
    const { sessionId: id } = await browser.stream.createSession({ renderUrl: site });
    const { applied } = await stream.updateSession(id, { renderOptions: { resolution: "360p" } });
    assert.equal(applied.resolution, "640x360");
    assert.equal((await stream.sendInput(id, { type: "wave", data: {} })).received, true);
    await stream.endSession(id);
    assert.equal((await stream.getSession(id)).status, "terminated");
    assert.ok((await stream.getUsage()).maxStreams > 0);
  });

  await t.test("follows a session to its end, over a restart of the broker", async () => {
    const { sessionId: id } = await createSession();
    const events = cast.follow(id);
    const next = async () => (await events.next()).value;
    assert.equal((await next()).type, "snapshot");
    const long = "é\n".repeat(30_000);
    await cast.sendMessage(id, long, "screens");
    assert.equal((await next()).data, long);
    await cast.setState(id, { round: 2 });
    assert.deepEqual(await next(), { type: "state", data: { round: 2 }, from: "host" });

    await broker.kill();
    const resumed = next();
    await broker.start();
    const { type, state } = await resumed;
    assert.deepEqual({ type, state }, { type: "snapshot", state: { round: 2 } });
    await cast.endSession(id);
    assert.deepEqual(await next(), { type: "ended", reason: "terminated" });
    assert.equal((await events.next()).done, true);
  });

  await t.test("learns of an end that it missed, and stops following when told", async () => {
    const { sessionId: id } = await createSession();
    const stop = new AbortController();
    const [missing, stopped] = [cast.follow(id), cast.follow(id, { signal: stop.signal })];
    await Promise.all([missing.next(), stopped.next()]);
    const waiting = stopped.next();
    stop.abort();
    assert.equal((await waiting).done, true);

    await broker.kill();
    await broker.start();
    await cast.endSession(id);
    assert.deepEqual((await missing.next()).value, { type: "ended", reason: "terminated" });
  });

  await t.test("names what went wrong", async () => {
    const stranger = createClient({ brokerUrl: broker.url, key: "wrong" });
    const { sessionId: id } = await createSession();
    await assert.rejects(stranger.cast.getSession(id), BrokerError);
    await assert.rejects(stranger.cast.follow(id).next(), { status: 401 });
    await assert.rejects(cast.removePlayer(id, ".."), /is not an id/);
    assert.throws(() => createClient({ brokerUrl: "broker.test" }), /brokerUrl must be/);

    await assert.rejects(createClient({ brokerUrl: site }).stream.createToken(), {
      code: "unexpected_reply",
      status: 404,
    });
    await assert.rejects(createClient({ brokerUrl: site, timeout: 50 }).stream.getUsage(), {
      code: "unreachable",
      status: 0,
    });
  });
});
