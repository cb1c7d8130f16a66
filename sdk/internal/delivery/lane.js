import { WINDOW } from "./protocol.js";

const FIRST_RESEND_MS = 1000;
const MAX_RESEND_MS = 8000;
/** With no word from the screen for this long, fresh readings would only join a queue. */
const SILENCE_MS = 500;
const MAX_INPUT_BACKLOG = 65536;
const MAX_READING_BACKLOG = 1024;

/**
 * One way to reach one screen. It may lose, repeat or reorder what it is given.
 * @typedef {object} Route
 * @property {(fields: string, latest: boolean) => void} sendInput
 * @property {(data: object) => void} sendLink
 * @property {() => number} backlog Bytes that it has taken and not yet sent.
 * @property {import("../transport/limits.js").TokenBucket} budget
 * @property {number} frameBytes
 * @property {number} repeatReadingMs
 */

/**
 * @typedef {object} Progress
 * @property {boolean} reliable Whether the screen acknowledges. A plain one gets each input once.
 * @property {number} acked
 * @property {number} reached The highest `seq` that was ever sent to it.
 * @property {number} doubtful
 * @property {import("./protocol.js").GapTotals} gaps Those that the game has been told of.
 * @property {number[]} confirmed Readings that it has.
 */

/** What one screen has been sent from the outbox, and what to send it next. */
export class Lane {
  /**
   * @param {import("./outbox.js").Outbox} outbox
   * @param {Progress} progress
   */
  constructor(outbox, progress) {
    this.outbox = outbox;
    this.progress = progress;
    /** @type {Route | null} */
    this.route = null;
    this.sent = progress.acked;
    /** @type {"due" | "sent" | "answered"} */
    this.sync = "due";
    /** @type {Map<string, { number: number, at: number }>} */
    this.sentReadings = new Map();
    this.resendMs = FIRST_RESEND_MS;
    // Times, each Infinity while it does not apply.
    this.resendAt = Infinity;
    this.stuckSince = Infinity;
    this.silentSince = Infinity;
    this.awaySince = Infinity;
  }

  /** @param {Route | null} route Whatever was on its way by the old one is sent again. */
  setRoute(route) {
    if (route === this.route) return;
    this.route = route;
    this.sync = "due";
    this.resendMs = FIRST_RESEND_MS;
    this.silentSince = Infinity;
    this.sentReadings.clear();
  }

  /**
   * Whether the screen may be gone for good.
   * @param {number} now
   */
  isLost(now) {
    return this.awaySince <= now || now - this.stuckSince > FIRST_RESEND_MS;
  }

  /** @param {import("./protocol.js").Ack} ack */
  handleAck({ seq, readings }) {
    const { progress } = this;
    progress.confirmed = readings;
    this.silentSince = Infinity;
    const answersSync = this.sync === "sent" && seq >= progress.acked;
    if (answersSync) this.sync = "answered";
    if (seq > progress.acked) {
      progress.acked = seq;
      this.sent = Math.max(this.sent, seq);
      this.resendMs = FIRST_RESEND_MS;
      this.resendAt = this.stuckSince = Infinity;
    } else if (answersSync && seq === this.sent) {
      this.resendAt = this.stuckSince = Infinity;
    }
  }

  /**
   * Sends what is due.
   * @param {number} now
   * @returns {boolean} Whether `progress` changed in a way that a reload must know of.
   */
  poll(now) {
    const { route, progress } = this;
    if (!route || route.backlog() > MAX_INPUT_BACKLOG) return false;
    const { reached, confirmed } = progress;
    if (progress.reliable) this.sendReliably(route, now);
    else this.sendOnce(route, now);
    this.sendReadings(route, now);
    return progress.reached !== reached || progress.confirmed !== confirmed;
  }

  /**
   * @param {Route} route
   * @param {number} now
   */
  sendReliably(route, now) {
    const { acked, doubtful } = this.progress;
    const base = this.outbox.firstAfter(acked, route.frameBytes);
    if (now >= this.resendAt && this.sync !== "due") {
      this.sync = "due";
      this.resendMs = Math.min(this.resendMs * 2, MAX_RESEND_MS);
    }
    if (this.sync === "due" || this.sent < base - 1) {
      if (!route.budget.spend(1, now)) return;
      route.sendLink({ kind: "sync", epoch: this.outbox.epoch, owed: acked + 1, base, doubtful });
      this.sync = "sent";
      this.sent = base - 1;
      this.resendAt = Infinity;
    }
    while (this.sent + 1 < base + WINDOW && this.sendNext(route, now));
    if (this.sync === "sent" || this.sent > acked) {
      this.resendAt = Math.min(this.resendAt, now + this.resendMs);
      this.stuckSince = Math.min(this.stuckSince, now);
    }
  }

  /**
   * @param {Route} route
   * @param {number} now
   */
  sendOnce(route, now) {
    do this.sent = this.outbox.firstAfter(this.sent, route.frameBytes) - 1;
    while (this.sendNext(route, now));
    this.progress.acked = this.sent;
  }

  /**
   * @param {Route} route
   * @param {number} now
   */
  sendNext(route, now) {
    const entry = this.outbox.inputs.get(this.sent + 1);
    if (!entry || !fits(route, entry, now)) return false;
    route.sendInput(entry.fields, false);
    this.progress.reached = Math.max(this.progress.reached, ++this.sent);
    return true;
  }

  /**
   * Sends the newest reading of each type, and repeats it until the screen confirms it.
   * @param {Route} route
   * @param {number} now
   */
  sendReadings(route, now) {
    const { progress } = this;
    const flowing = now - this.silentSince < SILENCE_MS;
    for (const [inputType, reading] of this.outbox.readings) {
      if (progress.confirmed.includes(reading.number)) continue;
      const last = this.sentReadings.get(inputType);
      const isNews = !last || (flowing && last.number < reading.number);
      if (!isNews && now - last.at < route.repeatReadingMs) continue;
      if (route.backlog() > MAX_READING_BACKLOG || !fits(route, reading, now)) continue;
      route.sendInput(reading.fields, true);
      this.sentReadings.set(inputType, { number: reading.number, at: now });
      if (progress.reliable) this.silentSince = Math.min(this.silentSince, now);
      else progress.confirmed = [...this.sentReadings.values()].map(({ number }) => number);
    }
  }
}

/**
 * @param {Route} route
 * @param {import("./outbox.js").Entry} entry
 * @param {number} now
 */
function fits(route, { bytes }, now) {
  return bytes <= route.frameBytes && route.budget.spend(bytes, now);
}
