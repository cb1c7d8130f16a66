export const MAX_QUEUED_INPUTS = 4096;
const MAX_TRACKED_PLAYERS = 256;

/**
 * @typedef {object} Item
 * @property {"input" | "gap"} name
 * @property {any} value
 * @property {boolean} [untold] A gap that opened in this queue, which its player has not heard of.
 */

/** Input on its way to a hosted game. It is kept until the game says that it has handled it. */
export class GameQueue {
  /** @param {Item[]} waiting */
  constructor(waiting) {
    this.waiting = waiting;
    /** @type {(Item & { number: number })[]} */
    this.posted = [];
    this.lastNumber = 0;
    /** @type {Map<string, number>} For each player, inputs that there was no room for. */
    this.dropped = new Map();
  }

  /** @param {Item} item */
  add(item) {
    const { from, inputType, latest } = item.value;
    if (latest) {
      this.waiting = this.waiting.filter(
        ({ value }) => !(value.latest && value.from === from && value.inputType === inputType),
      );
    }
    this.waiting.push(item);
    if (this.waiting.length <= MAX_QUEUED_INPUTS) return;
    const [{ name, value }] = this.waiting.splice(0, 1);
    const playerId = name === "input" ? value.from : value.playerId;
    if (this.dropped.size >= MAX_TRACKED_PLAYERS && !this.dropped.has(playerId)) return;
    const count = name === "input" ? 1 : value.count || 0;
    this.dropped.set(playerId, (this.dropped.get(playerId) || 0) + count);
  }

  /** The items to post now, numbered. A game that has stopped reading gets no more. */
  take() {
    const room = MAX_QUEUED_INPUTS - this.posted.length;
    if (room <= 0) return [];
    const items = [...gaps("dropped", this.dropped), ...this.waiting.splice(0, room)];
    const numbered = items.map((item) => ({ ...item, number: ++this.lastNumber }));
    this.dropped.clear();
    this.posted.push(...numbered);
    return numbered;
  }

  /** @param {number} handled */
  confirm(handled) {
    this.posted = this.posted.filter(({ number }) => number > handled);
  }

  /**
   * The game's page has gone, so what it did not confirm goes to the next one.
   * @param {boolean} exact Whether it said how far it got.
   */
  rewind(exact) {
    const all = this.unhandled(exact);
    this.posted = [];
    this.waiting = [];
    for (const item of all) this.add(item);
  }

  /**
   * Everything that a next page of the game would be owed.
   * @param {boolean} exact Whether the present one is known to have handled none of it.
   * @returns {Item[]}
   */
  unhandled(exact) {
    const unconfirmed = this.posted.map(({ name, value }) => ({ name, value }));
    /** @type {Map<string, number>} */
    const doubtful = new Map();
    for (const { name, value } of exact ? [] : unconfirmed) {
      if (name !== "input" || value.latest) continue;
      doubtful.set(value.from, (doubtful.get(value.from) || 0) + 1);
    }
    return [...gaps("screen_restarted", doubtful), ...unconfirmed, ...this.waiting];
  }
}

/**
 * @param {import("../common/types.js").Gap["reason"]} reason
 * @param {Map<string, number>} counts
 * @returns {Item[]}
 */
function gaps(reason, counts) {
  return [...counts].map(([playerId, count]) => ({
    name: "gap",
    value: { playerId, reason, count },
    untold: true,
  }));
}
