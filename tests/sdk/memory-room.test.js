// One evening's play, on the real broker and in `castbroker/testing`, which must not differ.
import assert from "node:assert/strict";
import { test } from "node:test";
import WebSocket from "ws";
import { connectPlayer, joinSession } from "../../sdk/player.js";
import { connectScreen } from "../../sdk/screen.js";
import { createClient } from "../../sdk/server.js";
import { createRoom } from "../../sdk/testing.js";
import { startBroker } from "../support/broker.js";
import { until } from "../support/wait.js";

const OPTIONS = { maxPlayers: 2, audience: true, firstPlayerHosts: true, sessionData: { deck: 1 } };

async function openRealRoom(t) {
  globalThis.WebSocket ??= WebSocket;
  const broker = await startBroker(t);
  const brokerUrl = broker.url;
  const { cast } = createClient({ brokerUrl, key: broker.createKey("quiz", brokerUrl) });
  const { sessionId, receiverUrl } = await cast.createSession({
    gameId: "quiz",
    gameUrl: brokerUrl,
    ...OPTIONS,
  });
  async function connected(client) {
    t.after(() => client.close());
    await until("a connection", () => client.status === "connected");
    return client;
  }
  const screen = await connected(connectScreen({ receiverUrl }));
  return {
    screen,
    join: async (who) =>
      connected(connectPlayer(await joinSession({ brokerUrl, code: screen.joinCode, ...who }))),
    server: {
      setState: (data) => cast.setState(sessionId, data),
      send: (data, to) => cast.sendMessage(sessionId, data, to),
    },
  };
}

function openMemoryRoom(t) {
  const room = createRoom(OPTIONS);
  t.after(() => room.close());
  return room;
}

const next = (source, name) => new Promise((resolve) => source.on(name, resolve));
const holds = (condition) => until(String(condition), condition, 20_000);

for (const [where, open] of [
  ["on the broker", openRealRoom],
  ["in memory", openMemoryRoom],
]) {
  test(`a host runs a room ${where}`, { timeout: 120_000 }, async (t) => {
    const { screen, join, server } = await open(t);
    const seats = () =>
      screen.players.map(({ name, slot, host }) => `${slot}${name}${host ? "*" : ""}`).join();
    const ann = await join({ name: "Ann" });
    const bob = await join({});
    await holds(() => seats() === "0Ann*,1Player 2");
    assert.deepEqual(
      [ann.isHost, ann.sessionData, ann.room.joinCode, bob.room.joinCode],
      [true, { deck: 1 }, screen.joinCode, undefined],
    );
    await assert.rejects(bob.host.lock(true), { code: "forbidden", status: 403 });
    await assert.rejects(ann.host.remove("nobody"), { code: "player_not_found", status: 404 });

    await ann.host.lock(true);
    await assert.rejects(join({}), { code: "room_locked" });
    await ann.host.lock(false);
    await ann.host.setPassword("sofa");
    await assert.rejects(join({}), { code: "password_required" });
    await assert.rejects(join({ password: "couch" }), { code: "wrong_password" });
    await ann.host.hideCode(true);
    const { joinCode } = await ann.host.renewCode();
    await holds(() => screen.joinCode === joinCode);

    const cy = await join({ name: "Cy", password: "sofa" });
    assert.deepEqual(cy.audience, { name: "Cy", place: 1 });
    await holds(() => screen.room.audience === 1);
    assert.deepEqual(screen.room, {
      locked: false,
      hasPassword: true,
      codeHidden: true,
      maxPlayers: 2,
      audience: 1,
      joinCode,
    });

    const pushed = Promise.all([next(screen, "state"), next(cy, "state"), next(bob, "message")]);
    await server.setState("round 1");
    assert.deepEqual(await server.send("psst", bob.id), { recipients: 1 });
    assert.deepEqual(await pushed, ["round 1", "round 1", "psst"]);

    const [input, removal] = [next(screen, "input"), next(bob, "ended")];
    cy.send("from the audience");
    screen.setLayout({ controls: [{ type: "stick" }] });
    await ann.host.remove(bob.id);
    assert.deepEqual(await removal, { reason: "removed" });
    await holds(() => seats() === "0Ann*,1Cy" && !cy.audience && cy.layout);
    cy.send("from a seat");
    assert.equal((await input).inputType, "from a seat");
    const buzz = next(cy, "vibrate");
    screen.vibrate([20, 10], cy.id);
    assert.deepEqual(await buzz, [20, 10]);

    await ann.host.handOver(cy.id);
    await holds(() => seats() === "0Ann,1Cy*" && cy.room.joinCode);
    cy.leave();
    await holds(() => seats() === "0Ann*" && ann.isHost);
    const ending = next(screen, "ended");
    await ann.host.end();
    assert.deepEqual(await ending, { reason: "terminated" });
  });
}
