// Someone who is there can always run the room, and every empty seat lapses.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { ORIGIN, QUIZ } from "../support/rooms/quiz.js";
import { holds, openPlayer, record, takeSeat } from "../support/sdk/clients.js";

const SHORT_GRACE = ["--seat-grace", "3s"];

/** A broker, and what its game's server can do. */
async function startQuiz(t, args) {
  const broker = await startBroker(t, { args });
  const key = broker.createKey("quiz", ORIGIN);
  async function createRoom(options) {
    const body = { ...QUIZ, firstPlayerHosts: true, ...options };
    const session = await broker.call("POST", "/cast/session", key, body);
    const path = `/cast/session/${session.sessionId}`;
    const seat = (name) => takeSeat(broker, session, { name });
    return {
      seat,
      join: async (t, name) => openPlayer(t, await seat(name)),
      names: async () => (await broker.call("GET", path, key)).players.map(({ name }) => name),
    };
  }
  return { broker, createRoom };
}

async function startDemo(t, args) {
  const broker = await startBroker(t, { command: ["demo"], args });
  const joinCode = new URL(await broker.link("Phone")).searchParams.get("code");
  const seat = (fields) => takeSeat(broker, { joinCode }, fields);
  return { broker, seat };
}

async function shutOut({ host }) {
  await host.lock(true);
  await host.setPassword("sofa");
  await host.hideCode(true);
}

test("hosts and seats", { concurrency: true }, async (t) => {
  const { broker, createRoom } = await startQuiz(t, [
    ...SHORT_GRACE,
    ...["--ping-interval", "1s", "--socket-timeout", "4s"],
  ]);

  const ways = {
    leaves: (host) => host.leave(),
    "never comes back": (host) => host.close(),
    async "is gone after a crash"(host, broker) {
      await broker.kill();
      host.close();
      await broker.start();
    },
  };
  const atHome = Object.entries(ways).map(([way, go]) =>
    t.test(`a shut room at home opens when its last player ${way}`, async (t) => {
      const { broker, seat } = await startDemo(t, SHORT_GRACE);
      const host = await openPlayer(t, await seat());
      await shutOut(host);
      await assert.rejects(seat(), { code: "room_locked" });
      await go(host, broker);
      const newcomer = await openPlayer(t, await holds(() => seat().catch(() => null)));
      const { locked, hasPassword, codeHidden } = newcomer.room;
      assert.deepEqual(
        [newcomer.isHost, locked, hasPassword, codeHidden],
        [true, false, false, false],
      );
    }),
  );

  const restarts = ["SIGKILL", "SIGTERM"].map((signal) =>
    t.test(`a host who is not back after ${signal} loses the seat and the role`, async (t) => {
      const { broker, createRoom } = await startQuiz(t, ["--seat-grace", "6s"]);
      const room = await createRoom();
      const [ann, bob] = [await room.join(t, "Ann"), await room.join(t, "Bob")];
      await broker.kill(signal);
      ann.close();
      await broker.start();
      await holds(() => bob.isHost);
      assert.deepEqual(await room.names(), ["Bob"]);
      await bob.host.lock(true);
    }),
  );

  await Promise.all([
    ...atHome,
    ...restarts,

    t.test("the role goes only to a player who is there, and stays with them", async (t) => {
      const room = await createRoom({ seatGrace: 600 });
      const ann = await room.join(t, "Ann");
      const [bob, cy] = [await room.join(t, "Bob"), await room.join(t, "Cy")];
      bob.wire.unplug();
      await holds(() => ann.players[1].status === "away");
      await assert.rejects(ann.host.handOver(bob.id), { code: "player_away", status: 409 });
      ann.leave();
      await holds(() => cy.isHost);
      bob.wire.plugIn();
      await holds(() => bob.status === "connected");
      assert.deepEqual([bob.isHost, cy.isHost], [false, true]);
    }),

    t.test("a seat that never connects lapses, though the room has others free", async (t) => {
      const room = await createRoom();
      await room.seat("Ghost");
      const bob = await room.join(t, "Bob");
      await holds(() => bob.isHost);
      assert.deepEqual(await room.names(), ["Bob"]);
    }),

    t.test("a player who sends by REST keeps the seat until they stop", async (t) => {
      const room = await createRoom({ seatGrace: 6 });
      const { sessionId, sessionToken, playerId } = await room.seat("Rest");
      const bob = await room.join(t, "Bob");
      const changes = record(bob, "player");
      const input = { sessionId, inputType: "stick", inputData: 0, latest: true };
      const send = () => broker.call("POST", "/cast/input", sessionToken, input);
      // Once a younger seat has lapsed, this one has outlived a grace.
      await room.seat("Ghost");
      await holds(async () => (await send()) && !(await room.names()).includes("Ghost"));
      await holds(() => bob.isHost);
      const own = changes.filter((seat) => seat.playerId === playerId);
      assert.deepEqual(
        own.map(({ status }) => status),
        ["joined", "away", "left"],
      );
      await assert.rejects(send(), { code: "seat_gone" });
    }),

    t.test("a player who was removed at home cannot learn the hidden code", async (t) => {
      const { broker, seat } = await startDemo(t);
      const [host, pest] = [await openPlayer(t, await seat()), await openPlayer(t, await seat())];
      const pairTv = async () => (await broker.call("POST", "/cast/pairing")).pairingCode;
      const claimed = await pairTv();
      await host.host.pairScreen(claimed);
      await host.host.remove(pest.id);
      await host.host.hideCode(true);
      const { joinCode } = await host.host.renewCode();

      const pairing = {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ pairingCode: await pairTv() }),
      };
      for (const [path, request] of [["/party"], ["/party/screens", pairing]]) {
        const response = await fetch(broker.url + path, request);
        assert.deepEqual(
          [response.status, (await response.json()).error.code],
          [403, "code_hidden"],
        );
      }
      assert.equal((await fetch(`${broker.url}/demo`)).url, `${broker.url}/tv`);
      for (const route of ["/cast/code", "/cast/join"]) {
        const asking = broker.call("POST", route, null, { code: claimed });
        await assert.rejects(asking, { code: "session_not_found" });
      }

      await host.host.hideCode(false);
      assert.equal((await (await fetch(`${broker.url}/party`)).json()).joinCode, joinCode);
    }),

    t.test("a name is visible, and has nothing that reorders the text around it", async () => {
      const room = await createRoom({ seatGrace: 600 });
      for (const name of ["\u202eRed", "\u3164\u200b", "two\nlines", "👩\u200d🚀", "כחול"]) {
        await room.seat(name);
      }
      assert.deepEqual(await room.names(), ["Red", "Player 2", "two lines", "👩\u200d🚀", "כחול"]);
    }),
  ]);
});
