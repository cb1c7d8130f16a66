import { createStream } from "../stream.js";
import { listen } from "./listen.js";
import { DEFAULT_SETTINGS } from "./viewer.js";

/** @typedef {import("./types.js").Stream} Stream */
/** @typedef {import("./types.js").Source & import("./types.js").Settings & { sceneData?: unknown }} Wanted */

/**
 * @typedef {object} SlotListeners
 * @property {(state: import("./types.js").StreamState) => void} onState
 * @property {() => void} onReady
 * @property {(error: import("./types.js").StreamError) => void} onError
 */

/** Keeps a stream in step with a description of it, for a component or an element. */
export class StreamSlot {
  /**
   * @param {Element | ShadowRoot} container
   * @param {SlotListeners} listeners
   */
  constructor(container, listeners) {
    this.container = container;
    this.listeners = listeners;
    /** @type {Wanted | null} */
    this.wanted = null;
    /** @type {RunningStream | null} */
    this.running = null;
    // Leaving a page ends its streams, and the Back button can bring that very page back.
    this.unlisten = listen(window, { pageshow: ({ persisted }) => persisted && this.restart() });
  }

  get stream() {
    return this.running && this.running.stream;
  }

  /** @param {Wanted} wanted Cheap when nothing has changed. */
  set(wanted) {
    const before = this.wanted;
    this.wanted = wanted;
    const same = before && before.url === wanted.url && before.brokerUrl === wanted.brokerUrl;
    if (!same) this.restart();
    else if (this.running) this.running.follow(wanted);
  }

  restart() {
    this.stop();
    if (!this.wanted) return;
    this.running = new RunningStream(this.container, this.wanted, this.listeners);
    this.listeners.onState(this.running.stream.state);
  }

  close() {
    this.unlisten();
    this.wanted = null;
    this.stop();
  }

  stop() {
    if (this.running) this.running.close();
    this.running = null;
  }
}

/** One stream, and what it has been told so far. */
class RunningStream {
  /**
   * @param {Element | ShadowRoot} container
   * @param {Wanted} wanted
   * @param {SlotListeners} listeners
   */
  constructor(container, wanted, { onState, onReady, onError }) {
    this.wanted = wanted;
    this.onError = onError;
    this.updating = false;
    /** @type {Record<string, string | undefined>} As JSON, so that an equal object is no change. */
    this.told = { renderOptions: JSON.stringify(wanted.renderOptions) };
    this.stream = createStream({ ...wanted, container });
    this.stops = [
      this.stream.on("state", onState),
      this.stream.on("state", () => this.catchUp()),
      this.stream.on("ready", onReady),
      this.stream.on("error", onError),
    ];
  }

  /** @param {Wanted} wanted */
  follow(wanted) {
    this.wanted = wanted;
    // Defaults first, so that a setting that is taken away goes back to its own.
    const given = Object.entries(wanted).filter(([, value]) => value != null);
    const settings = given.map(([name, value]) => ({ [name]: value }));
    this.stream.configure(Object.assign({}, DEFAULT_SETTINGS, ...settings));
    this.catchUp();
  }

  close() {
    for (const stop of this.stops) stop();
    this.stream.close();
  }

  /** Sends what has changed. While one update is on its way, later changes merge into the next. */
  async catchUp() {
    if (this.updating || this.stream.state.status !== "streaming") return;
    // One at a time, so that options that are refused do not take the scene's data with them.
    const name = /** @type {const} */ (["renderOptions", "sceneData"]).find(
      (name) => this.wanted[name] != null && JSON.stringify(this.wanted[name]) !== this.told[name],
    );
    if (!name) return;
    this.told[name] = JSON.stringify(this.wanted[name]);
    this.updating = true;
    const failure = await this.stream.update({ [name]: this.wanted[name] }).then(
      () => null,
      (error) => error,
    );
    this.updating = false;
    // One that never arrived is tried again at the next change of state or of props.
    if (failure && failure.code === "unreachable") this.told[name] = undefined;
    else this.catchUp();
    if (failure && !["ended", "error"].includes(this.stream.state.status)) this.onError(failure);
  }
}
