const BYTES_A_FRAME = 256;
const LONE_SURROGATE = /[\ud800-\udfff]/u;

/** What a player may send, until a `welcome` says. */
export const DEFAULT_LIMITS = { frameBytes: 16384, inputsPerSecond: 1000 };

export const MAX_INPUT_TYPE_BYTES = 128;

/** The JSON of a screen's message or state: the broker's 256 KiB, less room for the frame. */
export const MAX_DATA_BYTES = 262000;

/** @param {string} text */
export function byteLength(text) {
  return /[^ -~]/.test(text) ? new TextEncoder().encode(text).length : text.length;
}

/** @param {unknown} inputType */
export function isInputType(inputType) {
  if (typeof inputType !== "string" || LONE_SURROGATE.test(inputType)) return false;
  return !!inputType && byteLength(inputType) <= MAX_INPUT_TYPE_BYTES;
}

/** A token bucket that counts frames as the broker does: a large one as several. */
export class TokenBucket {
  /**
   * @param {number} perSecond
   * @param {number} burst
   */
  constructor(perSecond, burst) {
    this.perSecond = perSecond;
    this.burst = burst;
    this.left = burst;
    this.filledAt = 0;
  }

  /**
   * Pays for a frame if anything is left. It may run into debt, so no frame is too large to pass.
   * @param {number} bytes
   * @param {number} now
   */
  spend(bytes, now) {
    const earned = ((now - this.filledAt) * this.perSecond) / 1000;
    this.left = Math.min(this.burst, this.left + earned);
    this.filledAt = now;
    if (this.left <= 0) return false;
    this.left -= Math.ceil(bytes / BYTES_A_FRAME);
    return true;
  }
}
