// Clients that do not read: they hold nothing that others need, and cost a bounded amount.
import assert from "node:assert/strict";
import { once } from "node:events";
import { get } from "node:http";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ } from "../support/rooms/quiz.js";
import { openSocket } from "../support/rooms/socket.js";
import { range } from "../support/sdk/devices.js";
import { sqliteOf } from "../support/services/databases.js";
import { until } from "../support/wait.js";

const PADDING = "x".repeat(250_000);
const MOST_FOLLOWERS = 8;
/** More than the kernel takes for a reader that has stopped. */
const FLOOD = 32;
/** Floods are not slowed, and silence is not what closes a client. */
const PATIENT = ["--inputs-per-second=100000", "--socket-timeout=10m"];

async function startRoom(t, options) {
  const broker = await startBroker(t, options);
  const key = broker.createKey("quiz", ORIGIN);
  const create = () => broker.call("POST", "/cast/session", key, { ...QUIZ, maxPlayers: 64 });
  const session = await create();
  const path = `/cast/session/${session.sessionId}`;
  const screen = await openSocket(t, session.socketUrl, session.receiverToken);

  async function join() {
    const seat = await broker.call("POST", "/cast/join", null, { code: session.joinCode });
    return openSocket(t, seat.socketUrl, seat.sessionToken);
  }

  async function joinAndStall() {
    const player = await join();
    player.pause();
    return player;
  }

  /** The answer is not read until it is given a listener. */
  async function follow() {
    const headers = { authorization: `Bearer ${key}` };
    const request = get(`${broker.url}/api/v1${path}/events`, { headers, agent: false });
    t.after(() => request.destroy());
    const [answer] = await once(request, "response");
    return answer.on("error", () => {});
  }

  /** Sends large numbered frames, each once the broker has handled the last. */
  async function flood(count, fields, afterEach) {
    for (const number of range(1, count)) {
      screen.sendFrame({ type: "message", data: { number, PADDING }, ...fields });
      screen.sendFrame({ type: "ping" });
      await screen.take("pong");
      await afterEach?.(number);
    }
  }

  return { broker, screen, create, join, joinAndStall, follow, flood };
}

/** The numbers that a player got in frames of this type, once it has had `last`. */
async function numbersUpTo(player, type, last) {
  const numbers = () => player.frames.flatMap((it) => (it.type === type ? it.data.number : []));
  await until(`${type} ${last}`, () => {
    assert.equal(player.readyState, player.OPEN);
    return numbers().includes(last);
  });
  return numbers();
}

describe("clients that do not read", { concurrency: true }, () => {
  test("a follower that stalls as its key is checked again leaves the database free", async (t) => {
    const { broker, create, follow, flood } = await startRoom(t, { args: PATIENT });
    const follower = await follow();
    // The key is checked at each heartbeat. Blocked writes keep that check from finishing early.
    const release = await sqliteOf(broker).hold(t, "BEGIN IMMEDIATE");
    const writes = range(1, 3).map(() => create().catch(() => {}));
    let heard = "";
    follower.on("data", (text) => (heard += text));
    await until("a heartbeat", () => /^:/m.test(heard));
    follower.pause();
    await flood(FLOOD);

    await release();
    await Promise.all(writes);
    assert.equal((await create()).status, "created");
  });

  test("followers that fall behind lose their places, and one that reads misses nothing", async (t) => {
    const { follow, flood } = await startRoom(t, { args: PATIENT });
    const [reader] = await Promise.all(range(1, MOST_FOLLOWERS).map(follow));
    assert.equal((await follow()).statusCode, 429);
    let heard = "";
    reader.on("data", (text) => (heard += String(text).replaceAll("x", "")));

    // The kernel takes up to 4 MB for a follower before the broker's own 4 MiB begins to fill.
    const count = 2 * FLOOD;
    // On a busy machine, a flood that did not wait would leave the reader behind too.
    await flood(count, {}, (number) =>
      until(`message ${number}`, () => heard.includes(`"number":${number},`)),
    );
    for (let place = 1; place < MOST_FOLLOWERS; place++) {
      await until("a free place", async () => (await follow()).resume().statusCode === 200);
    }
    assert.deepEqual(heard.match(/(?<="number":)\d+/g).map(Number), range(1, count));
  });

  test("a connection that takes no more of its answers is closed", async (t) => {
    const broker = await startBroker(t, { args: ["--ping-interval=200ms", "--socket-timeout=1s"] });
    const client = connect(broker.port, "127.0.0.1").on("error", () => {});
    t.after(() => client.destroy());
    // A client that does not read learns of a close only as it writes.
    await until("the close", () => {
      client.write("GET /openapi.json HTTP/1.1\r\nHost: broker\r\n\r\n");
      return client.destroyed;
    });
  });

  test("a broadcast that waits for many players is held once", async (t) => {
    const { broker, joinAndStall, flood } = await startRoom(t, { args: PATIENT });
    const players = await Promise.all(range(1, 40).map(joinAndStall));
    const before = broker.megabytes("RssAnon");
    await flood(12);
    const growth = broker.megabytes("RssAnon") - before;
    assert.ok(growth < 30, `3 MB of messages took ${growth} MB`);

    players[0].resume();
    assert.deepEqual(await numbersUpTo(players[0], "message", 12), range(1, 12));
  });

  test("past --max-queue-memory, those furthest behind are closed", async (t) => {
    const env = { CASTBROKER_MAX_QUEUE_MEMORY: "4" };
    const { screen, join, joinAndStall, flood } = await startRoom(t, { args: PATIENT, env });
    const [reader, furthest, behind] = [await join(), await joinAndStall(), await joinAndStall()];
    const to = (player) => ({ to: player.welcome.playerId });
    // It has only a moment in which to read why it was closed.
    screen.on("message", () => screen.frames.at(-1).status === "away" && furthest.resume());

    await flood(14, to(furthest));
    await flood(8, to(behind));
    await flood(2, to(reader));
    await until("a close", () => furthest.readyState === furthest.CLOSED);
    assert.equal(await furthest.closed, 4001);
    behind.resume();
    assert.deepEqual(await numbersUpTo(behind, "message", 8), range(1, 8));
    assert.deepEqual(await numbersUpTo(reader, "message", 2), range(1, 2));
  });

  test("the memory of waiting frames is given back", async (t) => {
    const { broker, joinAndStall, flood } = await startRoom(t, { args: PATIENT });
    const players = await Promise.all(range(1, 12).map(joinAndStall));
    const before = broker.megabytes("RssAnon");
    const growth = () => broker.megabytes("RssAnon") - before;
    for (const { welcome } of players) await flood(12, { to: welcome.playerId });
    assert.ok(growth() > 20, `only ${growth()} MB waited`);
    // Something newer stays, so the allocator cannot just shorten its heap.
    await flood(1, { type: "state" });
    for (const player of players) player.terminate();
    await until("the memory to come back", () => growth() < 10);
  });

  test("a player who falls behind skips to the newest state", async (t) => {
    const { joinAndStall, flood } = await startRoom(t, { args: PATIENT });
    const player = await joinAndStall();
    await flood(FLOOD, { type: "state" });
    player.resume();
    const numbers = await numbersUpTo(player, "state", FLOOD);
    assert.ok(numbers.length < FLOOD / 2, `it got states ${numbers}`);
  });
});
