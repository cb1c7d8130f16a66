const SLEEP_MS = 1000;
const SAMPLES = 16;

let origin = 0;

/** Milliseconds since 1970 on this device: finer than `Date.now()`, and never going back. */
export function localNow() {
  const elapsed = performance.now();
  // The fine clock stops while some devices sleep, so it catches up with the wall clock.
  if (Date.now() - (origin + elapsed) > SLEEP_MS) origin = Date.now() - elapsed;
  return origin + elapsed;
}

/** @param {number} ms */
export function toTenths(ms) {
  return Math.round(ms * 10) / 10;
}

/** Works out how far another device's clock is from this one's, from timed round trips. */
export class ClockOffset {
  constructor() {
    /** @type {{ rtt: number, offset: number }[]} */
    this.samples = [];
    /** @type {number | null} Add it to this device's time to get the other's. */
    this.value = null;
  }

  /**
   * @param {number} sentAt
   * @param {number} theirTime
   * @param {number} now
   */
  add(sentAt, theirTime, now) {
    const rtt = now - sentAt;
    const offset = theirTime - (sentAt + now) / 2;
    // A sample is wrong by half its round trip at most. Two that cannot both hold mean a clock jumped.
    const agreeing = this.samples.filter(
      (old) => Math.abs(old.offset - offset) <= (old.rtt + rtt) / 2 + 2,
    );
    this.samples = [...agreeing, { rtt, offset }].slice(-SAMPLES);
    this.value = this.samples.reduce((best, next) => (next.rtt <= best.rtt ? next : best)).offset;
  }
}
