/** Waits between attempts: they double up to a cap, with jitter so that a crowd spreads out. */
export class Backoff {
  constructor({ firstMs = 250, maxMs = 4000, random = Math.random } = {}) {
    this.firstMs = firstMs;
    this.maxMs = maxMs;
    this.random = random;
    this.attempts = 0;
  }

  /** Milliseconds to wait before the next attempt: a half to the whole of the current step. */
  next() {
    const step = Math.min(this.maxMs, this.firstMs * 2 ** this.attempts++);
    return (step * (1 + this.random())) / 2;
  }

  reset() {
    this.attempts = 0;
  }
}
