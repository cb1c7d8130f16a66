// The party game's rules, with no browser: they are handed their time and their dice.
import assert from "node:assert/strict";
import { test } from "node:test";
import { penguinOf } from "../../examples/party/rules/arena.js";
import {
  ROUNDS,
  advance,
  awaited,
  createGame,
  isPaused,
  leader,
  press,
  resumeMatch,
  seatPlayers,
  steer,
  waitFor,
} from "../../examples/party/rules/game.js";

const seat = (slot, status = "joined") => ({
  playerId: `p${slot}`,
  name: `Player ${slot + 1}`,
  color: "red",
  slot,
  status,
  host: slot === 0,
});

function startGame(seats, { seed = 1, bots = false } = {}) {
  const game = createGame(() => (seed = (seed * 48271) % 2147483647) / 2147483647);
  seatPlayers(game, seats);
  if (!bots) press(game, game.players[0], "select");
  press(game, game.players[0], "start");
  advanceTo(game, "playing");
  return game;
}

function advanceTo(game, phase) {
  for (let frame = 0; game.phase !== phase; frame++) {
    assert.ok(frame < 10_000, `the game never reached "${phase}"`);
    advance(game, 1 / 30);
  }
}

test("a match of any size reaches the podium, then the lobby", () => {
  for (let size = 1; size <= 8; size++) {
    const seats = Array.from({ length: size }, (_, slot) => seat(slot));
    const game = startGame(seats, { seed: size, bots: true });
    assert.equal(game.arena.penguins.length, Math.max(4, size));
    advanceTo(game, "podium");
    assert.equal(game.round, ROUNDS);
    assert.ok(game.players.some(({ score }) => score > 0));
    advanceTo(game, "lobby");
    assert.equal(game.players.length, size);
  }
});

test("bots leave a newcomer five seconds to find the controls", () => {
  for (let seed = 1; seed <= 20; seed++) {
    const game = startGame([seat(0)], { seed, bots: true });
    advance(game, 5);
    assert.ok(penguinOf(game.arena, game.players[0]), `seed ${seed}`);
  }
});

test("dashing a rival into the sea scores the knock-out and the round", () => {
  const game = startGame([seat(0), seat(1)]);
  const [attacker, victim] = game.arena.penguins;
  Object.assign(attacker, { x: 4, facing: 0 });
  victim.x = 6.5;
  press(game, attacker.player, "a");
  advanceTo(game, "result");
  assert.deepEqual(
    game.players.map(({ score }) => score),
    [4, 0],
  );
});

test("a late joiner throws snowballs, then plays the next round", () => {
  const game = startGame([seat(0), seat(1)]);
  seatPlayers(game, [seat(0), seat(1), seat(2)]);
  const late = game.players[2];
  press(game, late, "a");
  assert.equal(game.arena.snowballs.length, 1);
  assert.equal(penguinOf(game.arena, late), undefined);
  advanceTo(game, "countdown");
  assert.ok(penguinOf(game.arena, late));
});

test("an away host has a stand-in, and the match waits while everyone is away", () => {
  const game = startGame([seat(0), seat(1)]);
  seatPlayers(game, [seat(0, "away"), seat(1)]);
  assert.equal(leader(game).id, "p1");
  seatPlayers(game, [seat(0, "away"), seat(1, "away")]);
  const { age } = game.arena.floe;
  advance(game, 5);
  assert.equal(game.arena.floe.age, age);
});

test("a round waits for a bad link, and counts down before it goes on", () => {
  const game = startGame([seat(0), seat(1)]);
  const { floe } = game.arena;
  const { age } = floe;
  waitFor(game, ["p1"]);
  advance(game, 5);
  press(game, game.players[0], "a");
  waitFor(game, []);
  advance(game, 1);
  assert.deepEqual([floe.age, game.players[0].cooldown], [age, 0]);
  advance(game, 2);
  assert.ok(floe.age > age);
});

test("the leader may play on, and nobody waits for a player in the water", () => {
  const game = startGame([seat(0), seat(1), seat(2)]);
  waitFor(game, ["p0"]);
  press(game, game.players[2], "start");
  assert.equal(isPaused(game), true);
  press(game, game.players[1], "start");
  assert.equal(isPaused(game), false);

  seatPlayers(game, [seat(0), seat(1), seat(2), seat(3)]);
  waitFor(game, ["p3"]);
  assert.equal(isPaused(game), false);
});

test("a round waits for every bad link, but not again for one that was excused", () => {
  const game = startGame([seat(0), seat(1), seat(2), seat(3)]);
  const waitsFor = (...ids) => {
    waitFor(game, ids);
    return awaited(game).map(({ id }) => id);
  };
  assert.deepEqual(waitsFor("p1", "p2"), ["p1", "p2"]);
  press(game, game.players[0], "start");
  assert.deepEqual(waitsFor("p1", "p2", "p3"), ["p3"]);
  assert.deepEqual(waitsFor("p2"), []);
  assert.deepEqual(waitsFor("p1", "p2"), ["p1"]);
});

test("a bot keeps its points when people join, and makes way in the next match", () => {
  const game = startGame([seat(0)], { bots: true });
  const bot = game.players.at(-1);
  bot.score = 100;
  seatPlayers(game, [seat(0), seat(1), seat(2), seat(3)]);
  advanceTo(game, "podium");
  assert.ok(game.players.includes(bot) && bot.score >= 100);
  press(game, game.players[0], "start");
  assert.equal(game.players.length, 4);
});

test("a new page of the TV takes the match up, with its scores", () => {
  const players = [
    { id: "bot-frost", score: 7 },
    { id: "p0", score: 4 },
  ];
  function resumed(phase, round, seats = [seat(0)]) {
    const game = createGame(Math.random);
    seatPlayers(game, seats);
    resumeMatch(game, { phase, round, bots: true, players });
    return [game.phase, game.round, ...game.players.map(({ score }) => score).filter(Boolean)];
  }
  assert.deepEqual(resumed("playing", 3), ["countdown", 3, 4, 7]);
  assert.deepEqual(resumed("result", 3), ["countdown", 4, 4, 7]);
  assert.deepEqual(resumed("result", ROUNDS), ["podium", ROUNDS, 4, 7]);
  assert.deepEqual(resumed("lobby", ROUNDS), ["lobby", 0]);
  assert.deepEqual(resumed("playing", 3, [seat(1)]), ["lobby", 0]);
});

test("a phone cannot steer harder than the stick allows, or with nonsense", () => {
  const [player] = startGame([seat(0), seat(1)]).players;
  for (const reading of [{ x: 300, y: -400 }, null, "up", { x: "1", y: 0 }, { x: 1 }]) {
    steer(player, reading);
    assert.deepEqual(player.stick, { x: 0.6, y: -0.8 });
  }
});
