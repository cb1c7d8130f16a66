// What the two ends of exactly-once delivery agree on. docs/delivery.md explains it.

/** Inputs that may be on their way to one screen, unacknowledged. */
export const WINDOW = 256;

/** Different `inputType`s that one player may send as readings. */
export const MAX_READING_TYPES = 64;

/**
 * From a player: where this screen's input goes on from.
 * @typedef {object} Sync
 * @property {"sync"} kind
 * @property {string} epoch
 * @property {number} owed The first `seq` that the screen has not acknowledged.
 * @property {number} base The first `seq` that the player can still send it.
 * @property {number} doubtful How many inputs from `owed` on an earlier screen may have handled.
 */

/** @typedef {Partial<Record<import("../common/types.js").Gap["reason"], number>>} GapTotals */

/**
 * From a screen. Every field is cumulative, so one ack makes up for any that were lost.
 * @typedef {object} Ack
 * @property {"ack"} kind
 * @property {string} epoch
 * @property {number} seq Everything up to here is done with.
 * @property {number[]} readings The number of the newest reading of each type.
 * @property {GapTotals} gaps
 */

/**
 * @param {import("../common/types.js").Gap["reason"]} reason
 * @param {number} count
 * @returns {import("../common/types.js").Gap}
 */
export function toGap(reason, count) {
  return { reason, count: reason === "player_restarted" ? null : count };
}
