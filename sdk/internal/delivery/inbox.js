import { isInputType } from "../transport/limits.js";
import { MAX_READING_TYPES, WINDOW, toGap } from "./protocol.js";

const ACK_DELAY_MS = 50;
/** This many frames are acknowledged at once, so that a fast player never waits on a timer. */
const ACK_EVERY = 32;
/** Older epochs are remembered so that a straggler from one is not taken for another restart. */
const MAX_EPOCHS = 4;
const MAX_EPOCH_LENGTH = 32;

/**
 * @typedef {object} Cursor
 * @property {string} epoch
 * @property {number} next The `seq` that the game gets next.
 * @property {{ inputType: string, number: number, wanted: boolean }[]} readings
 *   The newest reading of each type. One that is `wanted` is taken a second time.
 * @property {import("./protocol.js").GapTotals} gaps
 */

/**
 * @typedef {object} InboxHooks
 * @property {(frame: any, sentAt: number) => void} onInput `sentAt` is on the player's clock.
 * @property {(gap: import("../common/types.js").Gap) => void} onGap
 */

/** @param {unknown} value */
const isCount = (value) => Number.isSafeInteger(value) && Number(value) >= 0;

/** @param {unknown} epoch */
const isEpoch = (epoch) => typeof epoch === "string" && epoch.length <= MAX_EPOCH_LENGTH;

/**
 * Whether an `input` frame is well formed and takes part in exactly-once delivery.
 * @param {any} frame
 */
export function isNumbered({ inputType, seq, latest, delivery }) {
  if (!Array.isArray(delivery) || !isInputType(inputType)) return false;
  const [epoch, sentAt, reading] = delivery;
  return isEpoch(epoch) && Number.isFinite(sentAt) && isCount(latest ? reading : seq);
}

/** The screen's end of exactly-once delivery for one player: drops repeats and restores order. */
export class Inbox {
  /**
   * @param {Cursor[]} cursors From `snapshot`, or empty. The one last heard from comes first.
   * @param {InboxHooks} hooks
   */
  constructor(cursors, hooks) {
    this.cursors = cursors;
    this.hooks = hooks;
    /** @type {Map<number, any>} Frames of `earlyEpoch` that came before their turn. */
    this.early = new Map();
    this.earlyEpoch = "";
    this.unacked = 0;
    this.ackAt = Infinity;
    // A page that has just loaded does not know where a stick is being held.
    this.askAgain(() => true);
  }

  /**
   * @param {import("./protocol.js").Sync} sync
   * @param {number} now
   */
  handleSync({ epoch, owed, base, doubtful }, now) {
    if (!isEpoch(epoch) || ![owed, base, doubtful].every(isCount)) return;
    let cursor = this.recall(epoch);
    if (!cursor) {
      cursor = { epoch, next: owed, readings: [], gaps: {} };
      this.cursors = [cursor, ...this.cursors].slice(0, MAX_EPOCHS);
      if (this.cursors.length > 1) this.reportGap(cursor, "player_restarted", 1);
      if (doubtful) this.reportGap(cursor, "screen_restarted", doubtful);
    }
    const missed = base - cursor.next;
    if (missed > 0) {
      cursor.next = base;
      this.reportGap(cursor, "dropped", missed);
    }
    for (const seq of this.early.keys()) {
      if (epoch === this.earlyEpoch && seq < cursor.next) this.early.delete(seq);
    }
    this.drain(cursor);
    this.ackAt = now;
  }

  /**
   * @param {any} frame One that {@link isNumbered}.
   * @param {number} now
   */
  handleInput(frame, now) {
    const cursor = this.recall(frame.delivery[0]);
    if (!frame.latest && (!cursor || frame.seq > cursor.next)) this.keepEarly(frame);
    if (!cursor) return;
    this.unacked++;
    this.ackAt = Math.min(this.ackAt, now + ACK_DELAY_MS);
    if (frame.latest) return this.applyReading(cursor, frame);
    if (frame.seq !== cursor.next) return;
    this.deliver(cursor, frame);
    this.drain(cursor);
  }

  /**
   * @param {number} now
   * @returns {import("./protocol.js").Ack | null} An acknowledgement, when one is due.
   */
  pollAck(now) {
    if (now < this.ackAt && this.unacked < ACK_EVERY) return null;
    this.ackAt = Infinity;
    this.unacked = 0;
    const { epoch, next, readings, gaps } = this.cursors[0];
    const numbers = readings.filter(({ wanted }) => !wanted).map(({ number }) => number);
    return { kind: "ack", epoch, seq: next - 1, readings: numbers, gaps };
  }

  /**
   * Leaves readings out of the acknowledgements, so that the player sends them again.
   * @param {(inputType: string) => boolean} isWanted
   */
  askAgain(isWanted) {
    for (const reading of this.cursors.length ? this.cursors[0].readings : []) {
      if (isWanted(reading.inputType)) reading.wanted = true;
    }
  }

  /**
   * Tells the player of a gap that opened after this inbox had passed the input on.
   * @param {import("../common/types.js").Gap} gap
   * @param {number} now
   */
  shareGap({ reason, count }, now) {
    if (!this.cursors.length) return;
    const { gaps } = this.cursors[0];
    gaps[reason] = (gaps[reason] || 0) + (count || 1);
    this.ackAt = now;
  }

  /** @param {number} now */
  hastenAck(now) {
    if (this.cursors.length) this.ackAt = now;
  }

  snapshot() {
    return this.cursors;
  }

  /**
   * Finds an epoch's cursor, and makes it the one that is acknowledged.
   * @param {string} epoch
   */
  recall(epoch) {
    const index = this.cursors.findIndex((cursor) => cursor.epoch === epoch);
    if (index > 0) this.cursors.unshift(...this.cursors.splice(index, 1));
    return index < 0 ? null : this.cursors[0];
  }

  /** @param {any} frame */
  keepEarly(frame) {
    if (frame.delivery[0] !== this.earlyEpoch) this.early.clear();
    this.earlyEpoch = frame.delivery[0];
    if (this.early.size < WINDOW) this.early.set(frame.seq, frame);
  }

  /** @param {Cursor} cursor */
  drain(cursor) {
    while (cursor.epoch === this.earlyEpoch && this.early.has(cursor.next)) {
      this.deliver(cursor, this.early.get(cursor.next));
    }
  }

  /**
   * @param {Cursor} cursor
   * @param {any} frame
   */
  deliver(cursor, frame) {
    if (cursor.epoch === this.earlyEpoch) this.early.delete(cursor.next);
    cursor.next++;
    this.hooks.onInput(frame, frame.delivery[1]);
  }

  /**
   * @param {Cursor} cursor
   * @param {any} frame
   */
  applyReading({ readings }, frame) {
    const [, sentAt, number] = frame.delivery;
    const { inputType } = frame;
    const newest = readings.find((reading) => reading.inputType === inputType);
    if (newest) {
      if (number < newest.number || (number === newest.number && !newest.wanted)) return;
      Object.assign(newest, { number, wanted: false });
    } else {
      if (readings.length >= MAX_READING_TYPES) return;
      readings.push({ inputType, number, wanted: false });
    }
    this.hooks.onInput(frame, sentAt);
  }

  /**
   * @param {Cursor} cursor
   * @param {import("../common/types.js").Gap["reason"]} reason
   * @param {number} count
   */
  reportGap({ gaps }, reason, count) {
    gaps[reason] = (gaps[reason] || 0) + count;
    this.hooks.onGap(toGap(reason, count));
  }
}
