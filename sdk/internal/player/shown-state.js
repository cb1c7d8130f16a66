import { StampLog } from "../delivery/stamps.js";
import { isSame } from "../transport/wire.js";

/** Tells a state that is newer than the one that a player has from one that only came later. */
export class ShownState {
  constructor() {
    this.stamps = new StampLog();
    /** @type {unknown} */
    this.data = null;
    /** @type {unknown} The last state that is known to have been pushed by REST. */
    this.pushed = null;
    /** It came on a channel from a screen that could not reach the broker, which is thus behind. */
    this.isAhead = false;
  }

  /**
   * @param {{ data?: unknown, stamp?: string, from?: string, unsent?: boolean }} frame
   * @param {"direct"} [via]
   * @returns {boolean} Whether it is news.
   */
  take({ data, stamp, from, unsent }, via) {
    const age = this.stamps.note(stamp);
    if (age === "old" || (age === "repeated" && via)) return false;
    // If a push came between the two copies, the broker's order is the one that everyone sees.
    const isNews = age === "new" || !isSame(data, this.data);
    this.data = data;
    this.isAhead = !!unsent;
    if (from) this.pushed = data;
    return isNews;
  }

  /** @param {import("../frames.js").Welcome} welcome */
  handleWelcome({ state, stateStamp, stateFrom }) {
    // A restarted broker has no state until the screen sends it again, so the last one stands.
    if (state == null && !stateStamp) return;
    if (this.isAhead && stateFrom && isSame(state, this.pushed)) return;
    this.take({ data: state, stamp: stateStamp, from: stateFrom });
  }
}
