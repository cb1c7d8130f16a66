// What the TV tells the phones: state for what lasts, and a message for a moment's feedback.
import { penguinOf } from "../rules/arena.js";
import { ROUNDS, leader, standings } from "../rules/game.js";

/** @import { Game, GameEvent, Player } from "../rules/game.js" */

/**
 * @typedef {ReturnType<typeof describe>} PhoneState
 * @typedef {{ cue: "dash" | "throw" | "bump" | "splash" | "knock-out" | "giant" | "turbo" | "shock", cooldown: number }} Cue
 */

/** Lighter bumps are too many to be worth a message each. */
const FELT_FORCE = 4;

/** @param {Game} game */
function describe(game) {
  const host = leader(game);
  return {
    phase: game.phase,
    round: game.round,
    rounds: ROUNDS,
    bots: game.wantsBots,
    leader: host ? { id: host.id, name: host.name } : null,
    survivor: game.survivor && { id: game.survivor.id, name: game.survivor.name },
    players: standings(game).map(({ player, place }) => ({
      id: player.id,
      score: player.score,
      place,
      afloat: Boolean(penguinOf(game.arena, player)),
    })),
  };
}

export class Phones {
  /** @param {{ send(data: Cue, to: string): void, setState(data: PhoneState): void }} screen */
  constructor(screen) {
    this.screen = screen;
    this.published = "";
  }

  /** Publishes the state if it has changed. @param {Game} game */
  update(game) {
    const state = describe(game);
    const text = JSON.stringify(state);
    if (text !== this.published) this.screen.setState(state);
    this.published = text;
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
    if (!player.bot && !player.away)
      this.screen.send({ cue, cooldown: player.cooldown }, player.id);
  }
}
