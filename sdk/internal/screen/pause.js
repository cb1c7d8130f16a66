/** A reload or a change of network is over sooner, and is not worth stopping a game for. */
const BAD_FOR_MS = 1000;
const GOOD_FOR_MS = 1000;
const SLOW_RTT_MS = 1000;
/** A slow link that has not got down to this round trip may be hovering, so it is watched longer. */
const QUICK_RTT_MS = 500;
const FAIR_FOR_MS = 5000;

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
   * @returns {Pause[]} Those of them whose links are bad.
   */
  poll(players, now) {
    const before = this.verdicts;
    this.verdicts = new Map();
    const pauses = [];
    for (const { playerId, status, rtt, silent } of players) {
      const known = before.get(playerId);
      // Nobody waits for a seat that has not been in play.
      if (!known && status !== "joined") continue;
      const last = known || { reason: null, agreedAt: now };
      const slow = Number(rtt) > SLOW_RTT_MS;
      /** @type {typeof last.reason} */
      const seen = status !== "joined" ? "away" : silent ? "silent" : slow ? "slow" : null;
      const hovers = last.reason === "slow" && Number(rtt) > QUICK_RTT_MS;
      const waitMs = seen ? BAD_FOR_MS : hovers ? FAIR_FOR_MS : GOOD_FOR_MS;
      const holds = !seen !== !last.reason && now - last.agreedAt < waitMs;
      const verdict = holds ? last : { reason: seen, agreedAt: now };
      this.verdicts.set(playerId, verdict);
      if (verdict.reason) pauses.push({ playerId, reason: verdict.reason });
    }
    return pauses;
  }
}
