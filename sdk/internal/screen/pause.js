/** A reload or a change of network is over sooner, and is not worth stopping a game for. */
const BAD_FOR_MS = 1000;
const GOOD_FOR_MS = 1000;
const SLOW_RTT_MS = 1000;
const RECOVERED_RTT_MS = 500;

/** @typedef {import("../common/types.js").Pause} Pause */
/** @typedef {{ playerId: string, status: string, rtt: number | null, silent: boolean }} Condition */

/** Decides whom a game should wait for. A link must stay bad, or good, for a while to count. */
export class PauseDetector {
  constructor() {
    /** @type {Map<string, { reason: Pause["reason"] | null, agreedAt: number }>} */
    this.verdicts = new Map();
  }

  /**
   * @param {Condition[]} players Every seat, oldest first.
   * @param {number} now
   * @returns {Pause | null} The first of them whose link is bad.
   */
  poll(players, now) {
    const before = this.verdicts;
    this.verdicts = new Map();
    /** @type {Pause | null} */
    let pause = null;
    for (const { playerId, status, rtt, silent } of players) {
      const known = before.get(playerId);
      // Nobody waits for a seat that has not been in play.
      if (!known && status !== "joined") continue;
      const last = known || { reason: null, agreedAt: now };
      const slow = Number(rtt) > (last.reason ? RECOVERED_RTT_MS : SLOW_RTT_MS);
      const seen = status !== "joined" ? "away" : silent ? "silent" : slow ? "slow" : null;
      const holds =
        !seen !== !last.reason && now - last.agreedAt < (seen ? BAD_FOR_MS : GOOD_FOR_MS);
      const verdict = holds ? last : { reason: seen, agreedAt: now };
      this.verdicts.set(playerId, /** @type {typeof last} */ (verdict));
      if (verdict.reason && !pause)
        pause = /** @type {Pause} */ ({ playerId, reason: verdict.reason });
    }
    return pause;
  }
}
