import { Emitter } from "../internal/common/emitter.js";
import { isHidden } from "../internal/common/page.js";
import { toJson } from "../internal/transport/json.js";
import { streamError } from "./errors.js";
import { InputCapture } from "./input/capture.js";
import { Link } from "./link.js";
import { listen } from "./listen.js";
import { Playback } from "./playback.js";
import { View } from "./view.js";

/** @typedef {import("./types.js").StreamState} StreamState */
/** @typedef {import("./types.js").Settings} Settings */

const MAX_INPUT_BYTES = 16000;
const UNMEASURED = { latency: undefined, fps: undefined };

/** @type {Readonly<Required<Settings>>} */
export const DEFAULT_SETTINGS = {
  forwardInput: true,
  handleInputLocally: false,
  pauseWhenHidden: true,
  muted: false,
  soundHint: "Tap for sound",
};

/** Joins a link, a picture and input into one stream, and says what state it is in. */
export class Viewer {
  /**
   * @param {Element | ShadowRoot} container
   * @param {Settings} settings
   * @param {(frame: any) => void} [onLobby] For the TV page, in a cloud cast.
   */
  constructor(container, settings, onLobby = () => {}) {
    this.onLobby = onLobby;
    /** @type {Emitter<import("./types.js").StreamEvents>} */
    this.events = new Emitter();
    /** @type {StreamState} */
    this.state = { status: "initializing" };
    this.settings = { ...DEFAULT_SETTINGS };
    /** @type {Link | null} */
    this.link = null;
    /** @type {InputCapture | null} */
    this.input = null;
    this.pageHoldsPointer = false;
    this.brokerThinksVisible = true;
    this.wasReady = false;
    this.view = new View(container);

    const { video } = this.view;
    const refresh = () => this.refresh();
    this.playback = new Playback(video, (soundBlocked) => this.setState({ soundBlocked }));
    this.stops = [
      listen(video, { loadeddata: refresh, resize: refresh }),
      listen(document, { visibilitychange: () => this.reportVisibility() }),
    ];
    this.configure(settings);
  }

  get over() {
    return this.state.status === "ended" || this.state.status === "error";
  }

  /** @param {import("./types.js").Address} address */
  connect(address) {
    if (this.over) return;
    try {
      this.link = new Link(address, {
        onSocket: () => this.handleSocket(),
        onPath: () => this.handlePath(),
        onMedia: (media) => this.playback.show(media),
        onMeasures: (measures) => this.setState(measures),
        onFrame: (frame) => this.handleFrame(frame),
        onEnded: (reason) => this.end(reason),
        onError: (error) => this.fail(error),
      });
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      return this.fail(streamError("unsupported", `This browser cannot connect: ${message}`));
    }
    this.setState({ status: "connecting" });
  }

  /** @param {Settings} changes Those left out stay as they are. */
  configure(changes) {
    if (this.over) return;
    for (const name of /** @type {(keyof Settings)[]} */ (Object.keys(DEFAULT_SETTINGS))) {
      if (changes[name] != null) Object.assign(this.settings, { [name]: changes[name] });
    }
    this.captureInput(this.settings.forwardInput);
    this.playback.setMuted(this.settings.muted);
    this.showSoundHint();
    this.reportVisibility();
  }

  /** @param {import("./types.js").StreamInput} input */
  send(input) {
    if (!input || typeof input.type !== "string") {
      throw new TypeError('An input is an object such as { type: "jump", data: {} }.');
    }
    if (new TextEncoder().encode(toJson(input)).length > MAX_INPUT_BYTES) {
      throw new RangeError(`An input may be ${MAX_INPUT_BYTES} bytes. Send more as sceneData.`);
    }
    return !!this.link && this.link.sendInput(input);
  }

  /** @param {string} endReason */
  end(endReason) {
    this.finish({ status: "ended", endReason });
  }

  /** @param {import("./types.js").StreamError} error */
  fail(error) {
    if (this.over) return;
    this.finish({ status: "error", errorMessage: error.message });
    this.events.emit("error", error);
  }

  close() {
    this.end("terminated");
    this.view.root.remove();
  }

  /** @param {StreamState} last */
  finish(last) {
    if (this.over) return;
    this.captureInput(false);
    if (this.link) this.link.close();
    this.link = null;
    this.playback.close();
    for (const stop of this.stops) stop();
    this.setState({ ...UNMEASURED, soundBlocked: false, ...last });
  }

  /** @param {boolean} wanted */
  captureInput(wanted) {
    this.view.setInteractive(wanted);
    if (wanted && !this.input) {
      const bubbles = () => this.settings.handleInputLocally;
      const send = (/** @type {any} */ input) => !!this.link && this.link.sendInput(input);
      this.input = new InputCapture(this.view, send, bubbles);
      this.input.lock.follow(this.pageHoldsPointer);
    } else if (!wanted && this.input) {
      this.input.close();
      this.input = null;
    }
  }

  /** The broker takes each socket for a new viewer, which is visible. */
  handleSocket() {
    this.brokerThinksVisible = true;
    this.reportVisibility();
  }

  handlePath() {
    // A press may be stuck in the path that was lost, or arrive late on the one that is back.
    if (this.input && this.wasReady) this.input.reset();
    this.refresh();
  }

  /** @param {any} frame */
  handleFrame(frame) {
    if (frame.type === "warning") this.events.emit("warning", frame.message);
    if (frame.type === "lobby") this.onLobby(frame);
    if (frame.type !== "pointer-lock") return;
    this.pageHoldsPointer = !!frame.locked;
    if (this.input) this.input.lock.follow(this.pageHoldsPointer);
  }

  reportVisibility() {
    const visible = !(this.settings.pauseWhenHidden && isHidden());
    if (visible === this.brokerThinksVisible || !this.link) return;
    this.brokerThinksVisible = visible;
    this.link.signaling.send({ type: "visibility", visible });
  }

  refresh() {
    if (!this.link) return;
    const { videoWidth, videoHeight } = this.view.video;
    if (this.link.connected && videoWidth) {
      const first = !this.wasReady;
      this.wasReady = true;
      this.setState({ status: "streaming", resolution: `${videoWidth}x${videoHeight}` });
      if (first && !this.over) this.events.emit("ready");
    } else if (this.wasReady) this.setState({ status: "reconnecting", ...UNMEASURED });
  }

  showSoundHint() {
    this.view.showHint(this.state.soundBlocked ? this.settings.soundHint : "");
  }

  /** @param {Partial<StreamState>} changes */
  setState(changes) {
    const names = /** @type {(keyof StreamState)[]} */ (Object.keys(changes));
    if (this.over || names.every((name) => changes[name] === this.state[name])) return;
    this.state = { ...this.state, ...changes };
    if (names.includes("soundBlocked")) this.showSoundHint();
    this.events.emit("state", this.state);
  }
}
