import { Lane } from "./lane.js";
import { Outbox } from "./outbox.js";
import { toGap } from "./protocol.js";

/** How long input is kept for a screen that is away while another is being served. */
export const AWAY_GRACE_MS = 60000;
const MAX_AWAY_SCREENS = 8;

/**
 * @typedef {object} SenderHooks
 * @property {(gap: import("../common/types.js").Gap) => void} onGap
 * @property {() => void} onFull The outbox has begun to drop its oldest input.
 * @property {() => void} onChange An earlier snapshot no longer holds.
 * @property {() => void} onStale A screen is ahead of the snapshot that this sender began from.
 */

/**
 * @typedef {object} SenderSnapshot
 * @property {ReturnType<Outbox["snapshot"]>} outbox
 * @property {number} claimed
 * @property {[string, import("./lane.js").Progress][]} lanes
 */

/** The player's end of exactly-once delivery: one outbox, and a lane for each screen. */
export class Sender {
  /**
   * @param {string} epoch Used unless there is a snapshot to go on from.
   * @param {SenderSnapshot | null} saved
   * @param {SenderHooks} hooks
   */
  constructor(epoch, saved, hooks) {
    this.hooks = hooks;
    this.outbox = new Outbox(epoch, saved ? saved.outbox : undefined);
    /** Some screen has had everything up to this `seq`. A new screen starts after it. */
    this.claimed = saved ? saved.claimed : 0;
    this.full = false;
    /** @type {Map<string, Lane>} */
    this.lanes = new Map();
    for (const [screenId, progress] of saved ? saved.lanes : []) {
      this.lanes.set(screenId, new Lane(this.outbox, progress));
    }
  }

  /**
   * Takes an input. `poll` sends it.
   * @param {ReturnType<typeof import("./outbox.js").encodeInput>} input
   * @param {boolean} latest
   * @param {number} now
   */
  add(input, latest, now) {
    const wasFull = this.full;
    if (latest) this.outbox.addReading(input, now);
    else this.full = this.outbox.addInput(input, now) && this.isDroppingOwedInput();
    this.hooks.onChange();
    if (this.full && !wasFull) this.hooks.onFull();
  }

  /** What is kept only in case a screen comes back is no reason to alarm the player. */
  isDroppingOwedInput() {
    const attached = [...this.lanes.values()].filter((lane) => lane.awaySince === Infinity);
    const done = Math.min(this.claimed, ...attached.map((lane) => lane.progress.acked));
    return done + 1 < this.outbox.base;
  }

  /**
   * Takes the list of screens that the broker has attached.
   * @param {{ screenId: string, reliable: boolean }[]} screens
   * @param {number} now
   */
  setScreens(screens, now) {
    for (const [screenId, lane] of this.lanes) {
      const { reliable } = lane.progress;
      const screen = screens.find((other) => other.screenId === screenId);
      lane.awaySince = screen ? Infinity : Math.min(lane.awaySince, now);
      // Nothing is kept for a plain screen.
      if (screen ? screen.reliable !== reliable : !reliable) this.lanes.delete(screenId);
    }
    const lanes = [...this.lanes.values()];
    const unsure = lanes.filter((lane) => lane.isLost(now)).map((lane) => lane.progress.reached);
    const acked = this.claimed;
    const doubtful = Math.max(acked, ...unsure) - acked;
    for (const { screenId, reliable } of screens) {
      if (this.lanes.has(screenId)) continue;
      const progress = { reliable, acked, reached: acked, doubtful, gaps: {}, confirmed: [] };
      this.lanes.set(screenId, new Lane(this.outbox, progress));
    }
    const away = [...this.lanes].filter(([, lane]) => lane.awaySince <= now);
    for (const [screenId] of away.slice(0, -MAX_AWAY_SCREENS)) this.lanes.delete(screenId);
    this.hooks.onChange();
  }

  /**
   * @param {string} screenId
   * @param {import("./lane.js").Route | null} route
   */
  setRoute(screenId, route) {
    const lane = this.lanes.get(screenId);
    if (lane) lane.setRoute(route);
  }

  /**
   * @param {string} screenId
   * @param {import("./protocol.js").Ack} ack
   */
  handleAck(screenId, ack) {
    const lane = this.lanes.get(screenId);
    if (!lane || ack.epoch !== this.outbox.epoch) return;
    const { lastSeq, lastReading } = this.outbox;
    if (ack.seq > lastSeq || Math.max(...ack.readings) > lastReading) return this.hooks.onStale();
    lane.handleAck(ack);
    this.claimed = Math.max(this.claimed, ack.seq);

    const told = lane.progress.gaps;
    for (const reason of /** @type {(keyof typeof told)[]} */ (Object.keys(ack.gaps))) {
      const count = (ack.gaps[reason] || 0) - (told[reason] || 0);
      if (count <= 0) continue;
      told[reason] = ack.gaps[reason];
      this.hooks.onChange();
      this.hooks.onGap(toGap(reason, count));
    }
  }

  /**
   * Sends what is due, and lets go of what no screen needs any more.
   * @param {number} now
   */
  poll(now) {
    const lanes = [...this.lanes.values()];
    const serving = lanes.some((lane) => lane.route);
    for (const [screenId, lane] of this.lanes) {
      if (lane.poll(now)) this.hooks.onChange();
      this.claimed = Math.max(this.claimed, lane.progress.acked);
      const givenUp = serving && !lane.route && now - lane.awaySince > AWAY_GRACE_MS;
      if (givenUp) this.lanes.delete(screenId);
    }
    this.outbox.dropThrough(Math.min(this.claimed, ...lanes.map((lane) => lane.progress.acked)));
  }

  /** @returns {SenderSnapshot} */
  snapshot() {
    return {
      outbox: this.outbox.snapshot(),
      claimed: this.claimed,
      lanes: [...this.lanes].map(([screenId, lane]) => [screenId, lane.progress]),
    };
  }
}
