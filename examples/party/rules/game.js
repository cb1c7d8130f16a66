// A match of Thin Ice: who plays, the rounds and the scores. The rules are handed their time and
// their dice, and report what happened as events; they know nothing of screens or sockets.
import { act, createArena, penguinOf, spawn, stepArena } from "./arena.js";
import { BOTS, driveBots } from "./bots.js";

/** @import { Arena, Power } from "./arena.js" */
/** @import { Point } from "./floe.js" */

export const ROUNDS = 5;
export const POINTS = { survival: 3, knockOut: 1 };

const PHASE_SECONDS = { lobby: Infinity, countdown: 3, playing: Infinity, result: 3.5, podium: 12 };
/** After a pause, thumbs get this long to find their places. */
const RESUME_SECONDS = 2;
/** Bots make the numbers up to this. */
const FULL_FIELD = 4;
const LONGEST_STEP = 1 / 120;
/** Where each slot waits in the lobby, as a part of the circle: always far from those before it. */
const LOBBY_TURNS = [0, 4, 2, 6, 1, 5, 3, 7].map((eighths) => eighths / 8);

/**
 * @typedef {keyof typeof PHASE_SECONDS} Phase
 * @typedef {{ playerId: string, name: string, color: string }} Identity
 * @typedef {Identity & { slot: number, host: boolean, status: string }} Seat
 *
 * @typedef {object} Player
 * @property {string} id
 * @property {string} name
 * @property {string} color
 * @property {number} slot
 * @property {boolean} bot
 * @property {boolean} host
 * @property {boolean} away
 * @property {number} score
 * @property {Point} stick
 * @property {Point} aim  Where a snowball would land.
 * @property {number} cooldown  Seconds until the button works again.
 *
 * @typedef {{ type: "phase", phase: Phase }
 *   | { type: "count" }
 *   | { type: "spawn" | "dash" | "throw" | "splash" | "knock-out", player: Player, at: Point }
 *   | { type: "power", player: Player, at: Point, power: Power }
 *   | { type: "bump", players: Player[], at: Point, force: number }
 *   | { type: "sink" | "snowball", at: Point }} GameEvent
 *
 * @typedef {object} Game
 * @property {() => number} random
 * @property {Phase} phase
 * @property {number} secondsLeft  Of this phase.
 * @property {number} round
 * @property {boolean} wantsBots
 * @property {Player[]} players
 * @property {Player | null} survivor  Of the last round.
 * @property {string[]} badLinks  The ids of the players whose links are bad.
 * @property {string[]} excused  Those of them whom the leader chose to play on without.
 * @property {number} resumesIn  Seconds until a round that was paused goes on.
 * @property {Arena} arena
 * @property {GameEvent[]} events  Emptied by each `advance`.
 */

/**
 * @param {() => number} random
 * @returns {Game}
 */
export function createGame(random) {
  return {
    random,
    phase: "lobby",
    secondsLeft: Infinity,
    round: 0,
    wantsBots: true,
    players: [],
    survivor: null,
    badLinks: [],
    excused: [],
    resumesIn: 0,
    arena: createArena(random),
    events: [],
  };
}

/**
 * @param {Identity} identity @param {boolean} bot
 * @returns {Player}
 */
function createPlayer({ playerId, name, color }, bot) {
  const controls = { stick: { x: 0, y: 0 }, aim: { x: 0, y: 0 }, cooldown: 0 };
  return {
    id: playerId,
    name,
    color,
    bot,
    slot: 0,
    host: false,
    away: false,
    score: 0,
    ...controls,
  };
}

/** The people whose phones are connected. @param {Game} game */
export const present = (game) => game.players.filter((player) => !player.bot && !player.away);

/**
 * Who may start a match: the host, or a stand-in while the host is away or cut off.
 * @param {Game} game
 * @returns {Player | undefined}
 */
export function leader(game) {
  const reachable = present(game).filter(({ id }) => !game.badLinks.includes(id));
  return reachable.find((player) => player.host) || reachable[0] || present(game)[0];
}

/** @param {Game} game @param {string[]} playerIds  Everyone whose link is bad now. */
export function waitFor(game, playerIds) {
  game.badLinks = playerIds;
  game.excused = game.excused.filter((id) => playerIds.includes(id));
}

/** The players that a round waits for. Someone in the water has nothing to lose. @param {Game} game */
export function awaited({ phase, players, badLinks, excused, arena }) {
  if (phase !== "countdown" && phase !== "playing") return [];
  const missed = players.filter(({ id }) => badLinks.includes(id) && !excused.includes(id));
  return missed.filter((player) => penguinOf(arena, player));
}

/** A match also waits while every phone is away. @param {Game} game */
export const isPaused = (game) =>
  awaited(game).length > 0 || (game.phase !== "lobby" && !present(game).length);

/** Players by score. Equal scores share a place. @param {Game} game */
export function standings({ players }) {
  return players
    .map((player) => ({ player, place: 1 + players.filter((p) => p.score > player.score).length }))
    .sort((a, b) => a.place - b.place || players.indexOf(a.player) - players.indexOf(b.player));
}

/**
 * Makes the game's people match the session's seats. Someone who joins during a round throws
 * snowballs until the next.
 * @param {Game} game @param {readonly Seat[]} seats
 */
export function seatPlayers(game, seats) {
  const people = seats.map((seat) => {
    const player = game.players.find(({ id }) => id === seat.playerId) || createPlayer(seat, false);
    return Object.assign(player, {
      slot: seat.slot,
      host: seat.host,
      away: seat.status === "away",
    });
  });
  for (const player of people) if (player.away) player.stick = { x: 0, y: 0 };
  game.players = [...people, ...game.players.filter((player) => player.bot)];
  game.arena.penguins = game.arena.penguins.filter(({ player }) => game.players.includes(player));
  if (!people.length && game.phase !== "lobby") openLobby(game);
}

/**
 * Takes up the match that an earlier page of the TV left, from the start of its unfinished round.
 * @param {Game} game Its people are seated already.
 * @param {{ phase: Phase, round: number, bots: boolean, players: { id: string, score: number }[] }} saved
 */
export function resumeMatch(game, { phase, round, bots, players }) {
  game.wantsBots = bots;
  const isAnyoneLeft = game.players.some(({ id }) => players.some((each) => each.id === id));
  if (phase === "lobby" || !isAnyoneLeft) return;
  const fielded = BOTS.filter(({ playerId }) => players.some(({ id }) => id === playerId));
  game.players.push(...fielded.map((bot) => createPlayer(bot, true)));
  for (const { id, score } of players) {
    const player = game.players.find((each) => each.id === id);
    if (player) player.score = score;
  }
  game.round = phase === "countdown" || phase === "playing" ? round - 1 : round;
  if (game.round < ROUNDS) startRound(game);
  else enter(game, "podium");
}

/**
 * Takes a stick's position. It comes from a phone, so it may be anything.
 * @param {Player} player @param {any} reading
 */
export function steer(player, reading) {
  if (!reading || !Number.isFinite(reading.x) || !Number.isFinite(reading.y)) return;
  const excess = Math.max(1, Math.hypot(reading.x, reading.y));
  player.stick = { x: reading.x / excess, y: reading.y / excess };
}

/**
 * Takes a press.
 * @param {Game} game @param {Player} player @param {unknown} button
 */
export function press(game, player, button) {
  const inPlay = game.phase === "playing" && !isPaused(game) && game.resumesIn <= 0;
  if (button === "a" && (game.phase === "lobby" || inPlay)) act(game, player);
  if (player !== leader(game)) return;
  if (button === "start" && awaited(game).length) game.excused = game.badLinks;
  if (button === "select" && game.phase === "lobby") game.wantsBots = !game.wantsBots;
  if (button === "start" && (game.phase === "lobby" || game.phase === "podium")) startMatch(game);
}

/**
 * Lets time pass, and returns all that has happened since the last call.
 * @param {Game} game @param {number} seconds
 */
export function advance(game, seconds) {
  if (isPaused(game) && game.phase === "playing") game.resumesIn = RESUME_SECONDS;
  const steps = Math.ceil(seconds / LONGEST_STEP);
  for (let done = 0; done < steps && !isPaused(game); done++) {
    if (game.resumesIn > 0) game.resumesIn -= seconds / steps;
    else step(game, seconds / steps);
  }
  return game.events.splice(0);
}

/** @param {Game} game @param {number} seconds */
function step(game, seconds) {
  const shownBefore = Math.ceil(game.secondsLeft);
  game.secondsLeft -= seconds;
  const over = game.secondsLeft <= 0;

  switch (game.phase) {
    case "lobby":
      return practise(game, seconds);
    case "countdown":
      if (over) enter(game, "playing");
      else if (Math.ceil(game.secondsLeft) < shownBefore) game.events.push({ type: "count" });
      return;
    case "playing":
      return fight(game, seconds);
    case "result":
      if (over && game.round < ROUNDS) startRound(game);
      else if (over) enter(game, "podium");
      return;
    case "podium":
      if (over) openLobby(game);
  }
}

/** @param {Game} game @param {Phase} phase */
function enter(game, phase) {
  game.phase = phase;
  game.secondsLeft = PHASE_SECONDS[phase];
  game.resumesIn = 0;
  game.events.push({ type: "phase", phase });
}

/** @param {Game} game */
function openLobby(game) {
  game.players = game.players.filter((player) => !player.bot);
  game.arena = createArena(game.random);
  enter(game, "lobby");
}

/** In the lobby nothing melts, and whoever falls in is put back. @param {Game} game @param {number} seconds */
function practise(game, seconds) {
  for (const player of game.players) {
    if (penguinOf(game.arena, player) || player.cooldown) continue;
    spawn(game, player, LOBBY_TURNS[player.slot % LOBBY_TURNS.length]);
  }
  for (const { player } of stepArena(game, seconds, 0)) player.cooldown = 1;
}

/** @param {Game} game */
function startMatch(game) {
  for (const player of game.players) player.score = 0;
  game.round = 0;
  startRound(game);
}

/** @param {Game} game */
function startRound(game) {
  const field = game.wantsBots ? FULL_FIELD : 2;
  const needed = field - present(game).length;
  // A bot makes way for a newcomer only while it has no points to lose.
  const bots = game.players.filter((player) => player.bot && player.score > 0);
  for (const bot of BOTS) {
    const isIn = bots.some(({ id }) => id === bot.playerId);
    if (!isIn && bots.length < needed) bots.push(createPlayer(bot, true));
  }
  game.players = [...game.players.filter((player) => !player.bot), ...bots];
  game.arena = createArena(game.random);
  game.round++;

  const entrants = game.players.filter((player) => !player.away);
  entrants.forEach((player, index) => {
    player.cooldown = 0;
    spawn(game, player, index / entrants.length);
  });
  enter(game, "countdown");
}

/** @param {Game} game @param {number} seconds */
function fight(game, seconds) {
  driveBots(game, seconds);
  // Nobody wants to watch bots for long.
  const onlyBots = game.arena.penguins.every(({ player }) => player.bot);
  for (const penguin of stepArena(game, seconds, onlyBots ? 3 : 1)) {
    if (!penguin.lastHitBy) continue;
    penguin.lastHitBy.score += POINTS.knockOut;
    game.events.push({ type: "knock-out", player: penguin.lastHitBy, at: penguin });
  }

  const { arena } = game;
  if (arena.penguins.length > 1) return;
  game.survivor = arena.penguins.length ? arena.penguins[0].player : null;
  if (game.survivor) game.survivor.score += POINTS.survival;
  arena.snowballs = [];
  enter(game, "result");
}
