// What the TV tells the phones: their controls, state for what lasts, and a cue for a moment's feedback.
import { penguinOf } from "../rules/arena.js";
import { ROUNDS, awaited, leader, present, standings } from "../rules/game.js";

/** @import { Game, GameEvent, Player } from "../rules/game.js" */

/**
 * @typedef {ReturnType<typeof describe>} PhoneState
 * @typedef {{ cue: keyof typeof BUZZES, cooldown: number }} Cue
 */

/** Lighter bumps are too many to be worth a message each. */
const FELT_FORCE = 4;
/** Vibration patterns, in milliseconds on and off. */
const BUZZES = {
  dash: 15,
  throw: 15,
  bump: 45,
  splash: [90, 50, 220],
  "knock-out": [30, 40, 30],
  giant: 70,
  turbo: 70,
  shock: 120,
};

/** @param {string} label @returns {import("../../../sdk/layout.js").Layout} */
const controls = (label) => ({
  controls: [
    { type: "stick", label: "Steer" },
    { type: "button", id: "a", label, color: "#071d36" },
  ],
});

/** @param {Player | null | undefined} player */
const mention = (player) => (player ? { id: player.id, name: player.name } : null);

/** @param {Game} game */
function describe(game) {
  return {
    phase: game.phase,
    round: game.round,
    rounds: ROUNDS,
    bots: game.wantsBots,
    leader: mention(leader(game)),
    survivor: mention(game.survivor),
    awaited: awaited(game).map(({ id, name }) => ({ id, name })),
    players: standings(game).map(({ player, place }) => ({
      id: player.id,
      score: player.score,
      place,
      afloat: Boolean(penguinOf(game.arena, player)),
    })),
  };
}

/** The host can push a state too, which may be anything. @param {any} state @returns {state is PhoneState} */
export function isPhoneState(state) {
  return Boolean(state) && state.rounds === ROUNDS && Array.isArray(state.players);
}

export class Phones {
  /** @param {import("../../../sdk/screen.js").Screen} screen */
  constructor(screen) {
    this.screen = screen;
    this.published = "";
    /** @type {WeakMap<Player, string>} What each player's button says. */
    this.verbs = new WeakMap();
  }

  /** Publishes what has changed. @param {Game} game */
  update(game) {
    const state = describe(game);
    const text = JSON.stringify(state);
    if (text !== this.published) this.screen.setState(state);
    this.published = text;

    for (const player of present(game)) {
      const verb = game.phase === "playing" && !penguinOf(game.arena, player) ? "THROW" : "DASH";
      if (verb !== this.verbs.get(player)) this.screen.setLayout(controls(verb), player.id);
      this.verbs.set(player, verb);
    }
  }

  /** @param {GameEvent} event */
  signal(event) {
    switch (event.type) {
      case "dash":
      case "throw":
      case "splash":
      case "knock-out":
        return this.cue(event.player, event.type);
      case "power":
        return this.cue(event.player, event.power);
      case "bump":
        if (event.force > FELT_FORCE) for (const player of event.players) this.cue(player, "bump");
    }
  }

  /** @param {Player} player @param {Cue["cue"]} cue */
  cue(player, cue) {
    if (player.bot || player.away) return;
    this.screen.vibrate(BUZZES[cue], player.id);
    this.screen.send({ cue, cooldown: player.cooldown }, player.id);
  }
}
