import { isSame } from "../transport/wire.js";
import { Emitter } from "./emitter.js";

/**
 * What a player and a screen have in common: facts that a game may read, and events that say when.
 * @template {import("./types.js").SharedFacts} Facts
 * @template {import("./types.js").SharedEvents} Events
 */
export class Client {
  /** @param {Facts} facts */
  constructor(facts) {
    this.facts = facts;
    /** @type {Emitter<Events>} */
    this.events = new Emitter();
  }

  get ended() {
    return this.facts.status === "ended";
  }

  /**
   * Changes facts that have events of the same names.
   * @param {Partial<Facts>} news
   * @returns {() => void} Fires the events of those that differ. Call it once all facts are whole.
   */
  learn(news) {
    const facts = /** @type {Record<string, any>} */ (this.facts);
    const changes = Object.entries(news).filter(([name, value]) => !isSame(value, facts[name]));
    for (const [name, value] of changes) facts[name] = value;
    return () => {
      for (const [name, value] of changes) this.events.emit(/** @type {any} */ (name), value);
    };
  }

  /** @param {import("./types.js").Status} status */
  setStatus(status) {
    if (!this.ended) this.learn(/** @type {Partial<Facts>} */ ({ status }))();
  }

  announceReady() {
    this.setStatus("connected");
    this.events.emit("ready");
  }

  /** @param {import("./types.js").Frame} frame One that both roles take alike. */
  handleSharedFrame(frame) {
    if (frame.type === "state") this.facts.state = frame.data;
    if (frame.type === "state" || frame.type === "message") {
      this.events.emit(frame.type, frame.data);
    } else if (frame.type === "error") {
      this.events.emit("error", { code: frame.code, message: frame.message });
    }
  }
}
