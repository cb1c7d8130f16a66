/** The SDK's player probes every second, so this is several missed in a row. */
const SILENCE_MS = 3000;
/** A longer wait between polls means that this page stalled, and its frames may be yet to read. */
const MAX_STEP_MS = 1000;

/** Notices a phone that has lost its network, long before the broker gives up on its socket. */
export class SilenceDetector {
  constructor() {
    this.expectsProbes = false;
    this.silentMs = 0;
    this.countedTo = 0;
  }

  /**
   * @param {boolean} fromSdk A plain client may hold a button and say nothing for any time.
   * @param {number} now
   */
  handleFrame(fromSdk, now) {
    this.expectsProbes = fromSdk;
    this.silentMs = 0;
    this.countedTo = now;
  }

  /**
   * @param {number} now
   * @returns {boolean} Whether the player has been silent for too long.
   */
  poll(now) {
    this.silentMs += Math.min(now - this.countedTo, MAX_STEP_MS);
    this.countedTo = now;
    return this.tooLong;
  }

  get tooLong() {
    return this.expectsProbes && this.silentMs > SILENCE_MS;
  }
}
