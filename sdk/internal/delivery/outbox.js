import { toTenths } from "../common/clock.js";
import { toJson } from "../transport/json.js";
import { byteLength } from "../transport/limits.js";
import { MAX_READING_TYPES } from "./protocol.js";

export const MAX_HELD_INPUTS = 4096;
const MAX_HELD_BYTES = 1 << 20;
/** Room in a frame for its `type`, `to`, `seq` and `delivery`. */
const ENVELOPE_BYTES = 192;

/**
 * An input, encoded once: `fields` is the inside of its frame, and `bytes` the most that the
 * frame can take. `number` is its `seq`, or its place among readings.
 * @typedef {{ number: number, fields: string, bytes: number }} Entry
 */

/**
 * @param {string} inputType
 * @param {unknown} inputData
 */
export function encodeInput(inputType, inputData) {
  const fields = `"inputType":${JSON.stringify(inputType)},"inputData":${toJson(inputData)}`;
  return { inputType, fields, bytes: byteLength(fields) + ENVELOPE_BYTES };
}

/** A player's numbered inputs that some screen still needs, and the newest reading of each type. */
export class Outbox {
  /**
   * @param {string} epoch
   * @param {ReturnType<Outbox["snapshot"]>} [saved]
   */
  constructor(epoch, saved) {
    const inputs = saved ? saved.inputs : [];
    /** @type {string} */
    this.epoch = saved ? saved.epoch : epoch;
    /** @type {number} */
    this.lastSeq = saved ? saved.lastSeq : 0;
    /** @type {number} */
    this.lastReading = saved ? saved.lastReading : 0;
    /** @type {Map<number, Entry>} */
    this.inputs = new Map(inputs.map((entry) => [entry.number, entry]));
    /** @type {Map<string, Entry>} */
    this.readings = new Map(saved ? saved.readings : []);
    /** @type {number} */
    this.bytes = inputs.reduce((sum, entry) => sum + entry.bytes, 0);
  }

  /** The oldest `seq` that is held, or the next one if none is. */
  get base() {
    return this.lastSeq - this.inputs.size + 1;
  }

  /**
   * @param {ReturnType<typeof encodeInput>} input
   * @param {number} now
   * @returns {boolean} Whether older input was dropped to make room.
   */
  addInput({ fields, bytes }, now) {
    const number = ++this.lastSeq;
    const stamp = `"seq":${number},"delivery":["${this.epoch}",${toTenths(now)}]`;
    this.inputs.set(number, { number, fields: `${fields},${stamp}`, bytes });
    this.bytes += bytes;
    const { base } = this;
    while (this.inputs.size > MAX_HELD_INPUTS || this.bytes > MAX_HELD_BYTES) {
      this.dropThrough(this.base);
    }
    return this.base > base;
  }

  /**
   * @param {ReturnType<typeof encodeInput>} input
   * @param {number} now
   */
  addReading({ inputType, fields, bytes }, now) {
    if (this.readings.size >= MAX_READING_TYPES && !this.readings.has(inputType)) {
      throw new RangeError(`At most ${MAX_READING_TYPES} input types can be sent as latest.`);
    }
    const number = ++this.lastReading;
    const stamp = `"latest":true,"delivery":["${this.epoch}",${toTenths(now)},${number}]`;
    this.readings.set(inputType, { number, fields: `${fields},${stamp}`, bytes });
  }

  /** @param {number} seq */
  dropThrough(seq) {
    let oldest;
    while ((oldest = this.inputs.get(this.base)) && oldest.number <= seq) {
      this.inputs.delete(oldest.number);
      this.bytes -= oldest.bytes;
    }
  }

  /**
   * The first `seq` after the given one that can be sent. An input taken before the broker's
   * limit was known may turn out too large, and must not block those behind it.
   * @param {number} seq
   * @param {number} frameBytes
   */
  firstAfter(seq, frameBytes) {
    let first = Math.max(seq + 1, this.base);
    let entry;
    while ((entry = this.inputs.get(first)) && entry.bytes > frameBytes) first++;
    return first;
  }

  /** @returns {{ epoch: string, lastSeq: number, lastReading: number, inputs: Entry[], readings: [string, Entry][] }} */
  snapshot() {
    const { epoch, lastSeq, lastReading } = this;
    const inputs = [...this.inputs.values()];
    return { epoch, lastSeq, lastReading, inputs, readings: [...this.readings] };
  }
}
