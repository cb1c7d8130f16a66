const PROBE_EVERY_MS = 100;
const STALL_MS = 250;
const REPROBE_MS = 1000;
/** Prompt answers in a row that a stalled channel needs, so that input does not flap. */
const RECOVERY_ANSWERS = 3;

/** Judges from probes whether a direct channel is fit to carry input. */
export class ChannelHealth {
  /** @param {number} now */
  constructor(now) {
    this.live = false;
    /** When it was made, or last seen live. */
    this.liveAt = now;
    this.answersNeeded = 1;
    this.probedAt = -Infinity;
    this.awaitingAnswer = false;
  }

  /**
   * Silence counts only from a probe, so a page whose timers are throttled sees no false stall.
   * @param {number} now
   * @returns {boolean} Whether to send a probe.
   */
  poll(now) {
    const waited = now - this.probedAt;
    if (this.awaitingAnswer && waited > STALL_MS) this.stall();
    if (this.live) this.liveAt = now;
    if (waited < (this.awaitingAnswer ? REPROBE_MS : PROBE_EVERY_MS)) return false;
    this.probedAt = now;
    this.awaitingAnswer = true;
    return true;
  }

  /**
   * @param {number} probedAt
   * @param {number} now
   */
  handleAnswer(probedAt, now) {
    if (probedAt !== this.probedAt || !this.awaitingAnswer) return;
    this.awaitingAnswer = false;
    if (now - probedAt > STALL_MS) this.stall();
    else if (--this.answersNeeded <= 0) this.live = true;
  }

  stall() {
    this.live = false;
    this.answersNeeded = RECOVERY_ANSWERS;
  }
}
