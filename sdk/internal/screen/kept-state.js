import { StampLog, stamper } from "../delivery/stamps.js";
import { isSame } from "../transport/wire.js";

/** The newest state that a screen knows of, and whether it or the broker's should stand. */
export class KeptState {
  constructor() {
    this.nextStamp = stamper();
    this.stamps = new StampLog();
    /** @type {{ type: "state", data: unknown, stamp?: string }} */
    this.frame = { type: "state", data: null };
    /** Whether this screen is the one to give it back to a broker that has lost it. */
    this.isKeeper = false;
    /** It was set while there was no socket to send it on. */
    this.unsent = false;
    /** @type {unknown} The last state that is known to have been pushed by REST. */
    this.pushed = null;
    this.wasWelcomed = false;
  }

  /**
   * @param {unknown} data
   * @param {boolean} connected
   */
  set(data, connected) {
    this.keep(data, this.nextStamp(), true);
    this.stamps.note(this.frame.stamp);
    this.unsent = !connected;
    return this.frame;
  }

  /** @param {unknown} data */
  handlePush(data) {
    this.pushed = data;
    this.keep(data, undefined, false);
  }

  /**
   * A restarted broker has forgotten the state, and a dead socket may have swallowed the newest.
   * @param {import("../frames.js").Welcome} welcome
   * @returns {boolean} Whether to send `frame` again.
   */
  handleWelcome({ state = null, stateFrom, stateStamp, screens, screenId }) {
    const { unsent, wasWelcomed, isKeeper } = this;
    this.unsent = false;
    this.wasWelcomed = true;
    if (stateFrom === "host") {
      const isMissed = wasWelcomed && !isSame(state, this.pushed);
      this.pushed = state;
      if (isMissed || !isKeeper) this.handlePush(state);
    } else if (state !== null || stateStamp) {
      const isNews = stateStamp ? this.stamps.note(stateStamp) === "new" : !isKeeper;
      // Screens do not hear each other's states, so beside another, this one will soon be behind.
      const isAlone = screens.every((screen) => screen.screenId === screenId);
      if (isNews && !unsent) this.keep(state, stateStamp, isAlone);
    }
    return this.isKeeper && !isSame(state, this.frame.data);
  }

  /**
   * @param {unknown} data
   * @param {string | undefined} stamp
   * @param {boolean} isKeeper
   */
  keep(data, stamp, isKeeper) {
    this.frame = { type: "state", data, stamp };
    this.isKeeper = isKeeper;
  }
}
