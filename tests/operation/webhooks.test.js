import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { linkUser } from "../support/accounts/links.js";
import { binary, startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ, openRoom } from "../support/rooms/quiz.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

/** A game's server. `answer` gives each reply's status, or nothing for no reply at all. */
async function startReceiver(t, answer = () => 204) {
  const posts = [];
  async function take(request, response) {
    posts.push({ headers: request.headers, body: await text(request) });
    const status = answer(posts.length);
    if (status) response.writeHead(status).end();
  }
  return { url: `${await startSite(t, { "/hook": take })}/hook`, posts };
}

test("webhooks", async (t) => {
  const broker = await startBroker(t, { args: ["--allow-private-urls"] });
  const key = broker.createKey("quiz", ORIGIN);
  const list = (bearer = key) => broker.call("GET", "/webhooks", bearer);
  const remove = (id, bearer = key) => broker.call("DELETE", `/webhooks/${id}`, bearer);
  const create = (body, bearer = key) => broker.call("POST", "/webhooks", bearer, body);
  const createSession = () => broker.call("POST", "/cast/session", key, QUIZ);
  t.afterEach(async () => Promise.all((await list()).map(({ id }) => remove(id))));

  /** `got(count)` waits for that many posts, and gives the events of all that have come, verified. */
  async function subscribe(t, { bearer, events, answer } = {}) {
    const { url, posts } = await startReceiver(t, answer);
    const { id, secret } = await create({ url, events }, bearer);
    async function got(count) {
      await until(`${count} posts`, () => posts.length >= count);
      return posts.map(({ body, headers }) => new Webhook(secret).verify(body, headers));
    }
    const messageIds = () => new Set(posts.map(({ headers }) => headers["webhook-id"]));
    return { id, url, secret, posts, got, messageIds };
  }

  await t.test("tell each event, signed, to those who asked and to no one else", async (t) => {
    const flags = ["--game", "quiz", "--env", "test", "--data-dir", broker.dataDir];
    const testKey = `${execFileSync(binary, ["keys", "create", ...flags], { stdio: "pipe" })}`;
    const strangers = [
      { gameId: "quiz", environment: "test", bearer: testKey.trim() },
      { gameId: "chess", environment: "live", bearer: broker.createKey("chess", ORIGIN) },
    ];
    for (const it of strangers) it.hook = await subscribe(t, it);
    const [all, few] = [await subscribe(t), await subscribe(t, { events: ["player.left"] })];

    const { session, seat } = await openRoom(broker, key);
    const { playerId, name } = seat;
    await broker.call("DELETE", `/cast/session/${session.sessionId}/players/${playerId}`, key);
    await broker.call("DELETE", `/cast/session/${session.sessionId}`, key);
    const stream = await broker.call("POST", "/stream/session", key, { renderer: "native" });
    const { usage } = await broker.call("DELETE", `/stream/session/${stream.sessionId}`, key);

    const events = await all.got(6);
    const about = ({ sessionId }) => ({ gameId: "quiz", environment: "live", sessionId });
    assert.deepEqual(Object.fromEntries(events.map(({ type, data }) => [type, data])), {
      "session.created": about(session),
      "player.joined": { ...about(session), playerId, name, slot: 0 },
      "player.left": { ...about(session), playerId, name },
      "session.ended": { ...about(session), reason: "terminated" },
      "stream.started": { ...about(stream), region: "local" },
      "stream.ended": { ...about(stream), reason: "terminated", usage },
    });
    for (const { timestamp } of events) assert.match(timestamp, /^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
    const [{ body, headers }] = all.posts;
    assert.throws(() => new Webhook(few.secret).verify(body, headers), /signature/);

    // Each stranger's own event is queued after all of the above.
    for (const { gameId, environment, bearer, hook } of strangers) {
      const { sessionId } = await broker.call("POST", "/cast/session", bearer, { ...QUIZ, gameId });
      const told = (await hook.got(1)).map(({ data }) => data);
      assert.deepEqual(told, [{ gameId, environment, sessionId }]);
      const listed = await list(bearer);
      assert.deepEqual([listed.length, listed[0].id, listed[0].secret], [1, hook.id, undefined]);
      await assert.rejects(remove(all.id, bearer), { code: "webhook_not_found" });
    }
    const filtered = (await few.got(1)).map(({ type }) => type);
    assert.deepEqual([filtered, all.posts.length, all.messageIds().size], [["player.left"], 6, 6]);
  });

  await t.test("tell of each link, and of each way in which one ends", async (t) => {
    const hook = await subscribe(t, { events: ["account.linked", "account.unlinked"] });
    const link = (gameUserId) => linkUser(broker, key, { gameUserId, redirectUrl: ORIGIN });
    const [leaves, deletes, replaced] = [await link("1"), await link("2"), await link("3")];
    const unlink = () => broker.call("DELETE", "/auth/linked-accounts/quiz", leaves.sessionToken);
    await unlink();
    await unlink();
    await broker.call("DELETE", "/auth/me", deletes.sessionToken);
    const replaces = await link("3");

    const line = (type, { userId }, gameUserId) =>
      `account.${type} quiz live ${userId} ${gameUserId}`;
    const wanted = [leaves, deletes, replaced].flatMap((user, index) =>
      ["linked", "unlinked"].map((type) => line(type, user, index + 1)),
    );
    const told = (await hook.got(7)).map(({ type, data }) =>
      [type, data.gameId, data.environment, data.userId, data.gameUserId].join(" "),
    );
    assert.deepEqual(told.sort(), [...wanted, line("linked", replaces, 3)].sort());
  });

  await t.test("are tried again after a 500, under the same id, and a 410 ends them", async (t) => {
    let status = 500;
    const flaky = await subscribe(t, { answer: () => status });
    const gone = await subscribe(t, { answer: () => 410 });
    const failure = async () => (await list()).find(({ id }) => id === flaky.id).failure;
    await createSession();
    assert.match(await until("the failure to be listed", failure), /answered 500/);
    status = 200;
    await until("the failure to be cleared", async () => (await failure()) === null);
    const [first, second] = await flaky.got(2);
    assert.deepEqual([second, flaky.messageIds().size], [first, 1]);

    await until("the other to be removed", async () => (await list()).length === 1);
    assert.equal(gone.posts.length, 1);
  });

  await t.test("outlast kill -9 in the middle of a post", async (t) => {
    const hook = await subscribe(t, { answer: (count) => count > 1 && 200 });
    const { sessionId } = await createSession();
    await hook.got(1);
    await broker.kill();
    await broker.start();
    const [, again] = await hook.got(2);
    assert.deepEqual([again.data.sessionId, hook.messageIds().size], [sessionId, 1]);
  });

  await t.test("take a key, real events, and five URLs at most", async (t) => {
    const { url } = await startReceiver(t);
    const { sessionToken } = await createSession();
    await assert.rejects(create({ url }, sessionToken), { status: 401 });
    await assert.rejects(create({ url, events: ["player.left", "left"] }), /events.*player\.left/);
    await assert.rejects(create({ url: "/hook" }), { code: "invalid_body", message: /url/ });
    for (let count = 0; count < 5; count++) await create({ url });
    await assert.rejects(create({ url }), { code: "too_many_webhooks" });
  });

  await t.test("pass the address guard when they are added, and at each post", async (t) => {
    const { url, posts } = await subscribe(t);
    const { port } = new URL(url);
    await create({ url: `https://localhost:${port}/hook` });
    await broker.kill();
    broker.args = [];
    await broker.start();

    await assert.rejects(create({ url }), { code: "private_address", message: /must be https/ });
    for (const host of ["127.0.0.1", "localhost", "[::ffff:127.0.0.1]"]) {
      const refusal = { code: "private_address", message: /is a private address/ };
      await assert.rejects(create({ url: `https://${host}:${port}/hook` }), refusal);
    }
    await createSession();
    const failures = async () => (await list()).flatMap(({ failure }) => failure ?? []);
    await until("both to be refused", async () => (await failures()).length === 2);
    for (const failure of await failures()) assert.match(failure, /--allow-private-urls/);
    assert.deepEqual(posts, []);
  });
});
