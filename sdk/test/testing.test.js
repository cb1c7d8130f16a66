import assert from "node:assert/strict";
import { test } from "node:test";
import { createRoom } from "../testing.js";

function openRoom(t, options) {
  const room = createRoom(options);
  t.after(() => room.close());
  return room;
}

function record(source, name) {
  const values = [];
  source.on(name, (value) => values.push(value));
  return values;
}

const next = (source, name) => new Promise((resolve) => source.on(name, resolve));
const buttons = (id) => ({ controls: [{ type: "button", id }] });

test("a thousand presses and the last reading arrive, though no timer fires", async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout", "setInterval"] });
  const room = openRoom(t);
  const inputs = record(room.screen, "input");
  const ann = await room.join({ name: "Ann" });
  const numbers = [...Array(1000).keys()];
  for (const number of numbers) ann.send("press", number);
  ann.stick(0, 1);
  ann.stick(1, 0);
  await room.settle();
  const dataOf = (type) => inputs.filter((it) => it.inputType === type).map((it) => it.inputData);
  assert.deepEqual(dataOf("press"), numbers);
  assert.deepEqual(dataOf("stick").at(-1), { x: 1, y: 0 });
  assert.ok(inputs.every(({ from }) => from === ann.id));
});

test("a player who is cut off is released, waited for, and then heard", async (t) => {
  const room = openRoom(t);
  const inputs = record(room.screen, "input");
  const ann = await room.join();
  ann.button("a", true);
  await room.disconnect(ann);
  ann.send("late");
  assert.deepEqual(await next(room.screen, "pause"), { playerId: ann.id, reason: "away" });
  await room.reconnect(ann);
  const heard = inputs.map(({ inputType, synthetic }) => [inputType, !!synthetic]);
  assert.deepEqual(heard, [
    ["button", false],
    ["button", true],
    ["late", false],
  ]);
  await next(room.screen, "resume");
  assert.equal(room.screen.paused, false);
});

test("a layout reaches one player or all, those who were away, and those who come later", async (t) => {
  const room = openRoom(t, { sessionData: { layout: buttons("session") } });
  const [ann, bob] = [await room.join(), await room.join()];
  const shown = async (...players) => {
    await room.settle();
    return players.map(({ layout }) => layout.controls[0].id).join();
  };
  assert.equal(await shown(ann, bob), "session,session");

  await room.disconnect(bob);
  room.screen.setLayout(buttons("all"));
  room.screen.setLayout(buttons("own"), ann.id);
  await room.reconnect(bob);
  assert.equal(await shown(ann, bob, await room.join()), "own,all,all");

  const redraws = record(bob, "layout");
  await room.disconnect(bob);
  await room.reconnect(bob);
  room.screen.setLayout(null, ann.id);
  assert.equal(await shown(ann, bob), "all,all");
  assert.deepEqual(redraws, []);
  room.screen.setLayout(null);
  assert.equal(await shown(ann, bob), "session,session");
});

test("what no phone could follow is refused where the game asks for it", async (t) => {
  const room = openRoom(t);
  assert.throws(
    () => room.screen.setLayout({ controls: [{ type: "knob" }] }),
    /controls\[0\]\.type/,
  );
  assert.throws(() => room.screen.vibrate("long"), /A pattern is/);
  await assert.rejects(room.disconnect({}), /not a player that the room's join\(\) gave/);
});

test("every bad link is reported, and the last report names one that is still bad", async (t) => {
  const room = openRoom(t);
  const [ann, bob] = [await room.join(), await room.join()];
  const awaited = () => room.screen.waitingFor.map(({ playerId }) => playerId);
  for (const player of [ann, bob]) {
    await room.disconnect(player);
    assert.equal((await next(room.screen, "pause")).playerId, player.id);
  }
  assert.deepEqual([awaited(), room.screen.pausedBy.playerId], [[ann.id, bob.id], ann.id]);
  await room.reconnect(bob);
  assert.equal((await next(room.screen, "pause")).playerId, ann.id);
  assert.deepEqual(awaited(), [ann.id]);
});

test("a value is delivered as it was, or refused with a TypeError", async (t) => {
  const room = openRoom(t, { firstPlayerHosts: true });
  const ann = await room.join();
  const ways = [
    (value) => ann.send("x", value),
    (value) => ann.send("x", value, { latest: true }),
    (value) => room.screen.send(value),
    (value) => room.screen.setState(value),
    (value) => ann.host.setState(value),
    (value) => room.server.send(value),
  ];
  const circle = {};
  circle.self = circle;
  const containers = [new Blob(["hello"]), new Map([[1, 2]]), new Set([1]), new Uint8Array(1)];
  const others = [new ArrayBuffer(1), new Error("no"), /a/, NaN, Infinity, 1n, Symbol(), () => {}];
  for (const way of ways) {
    for (const value of [...containers, ...others, circle]) {
      for (const data of [value, { deep: [value] }]) {
        await assert.rejects(async () => way(data), TypeError, `${way}, with ${String(value)}`);
      }
    }
  }
  assert.throws(() => ann.send("x", { photo: containers[0] }), /this Blob, at "photo"/);

  const input = next(room.screen, "input");
  const card = new (class Card {
    suit = "♠";
  })();
  ann.send("x", { card, at: new Date(0), none: undefined, list: [null, -1.5, false] });
  assert.deepEqual((await input).inputData, {
    card: { suit: "♠" },
    at: "1970-01-01T00:00:00.000Z",
    list: [null, -1.5, false],
  });
  room.screen.setLayout({ controls: [{ type: "stick", unknown() {} }] });
});

test("a player knows whether a screen is there", async (t) => {
  const room = openRoom(t);
  const ann = await room.join();
  assert.equal(ann.screens, 1);
  room.screen.close();
  assert.equal(await next(ann, "screens"), 0);
});

test("the role goes only to a player who is there, and stays with them", async (t) => {
  const room = openRoom(t, { firstPlayerHosts: true });
  const [ann, bob, cy] = [await room.join(), await room.join(), await room.join()];
  await room.disconnect(bob);
  await assert.rejects(ann.host.handOver(bob.id), { code: "player_away", status: 409 });
  ann.leave();
  await room.settle();
  await room.reconnect(bob);
  assert.deepEqual([bob.isHost, cy.isHost], [false, true]);
});

test("an away seat is claimed with the consent of a player who is there", async (t) => {
  const room = openRoom(t);
  const [ann, bob] = [await room.join(), await room.join({ name: "\u202eBob" })];
  await assert.rejects(room.claim(bob), { code: "player_present" });
  await room.disconnect(bob);
  const answers = [false, true];
  ann.on("claims", ([claim]) => claim && ann.answerClaim(claim.claimId, answers.shift()));
  assert.equal(await room.claim(bob), null);
  const back = await room.claim(bob);
  assert.deepEqual([back.id, back.name, back.status, ann.claims], [bob.id, "Bob", "connected", []]);
});
