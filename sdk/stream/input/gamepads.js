import { listen } from "../listen.js";

const POLL_MS = 8;
const MAX_GAMEPADS = 8;
const MAX_BUTTONS = 17;
const MAX_AXES = 4;

/** @type {Gamepads[]} A gamepad has no focus, so it drives the stream that last had the keyboard. */
let claimants = [];

/** Forwards each change of this device's gamepads. Nothing is polled while there are none. */
export class Gamepads {
  /** @param {import("./types.js").InputSink} sink */
  constructor(sink) {
    this.sink = sink;
    /** @type {Map<number, string>} What the renderer was last told of each. */
    this.sent = new Map();
    this.timer = window.setTimeout(() => this.poll());
    this.unlisten = listen(window, { gamepadconnected: () => this.poll() });
    claimants.push(this);
  }

  claim() {
    claimants = [this, ...claimants.filter((other) => other !== this)];
  }

  /** Has every gamepad sent again. */
  forget() {
    for (const index of this.sent.keys()) this.sent.set(index, "");
  }

  close() {
    clearTimeout(this.timer);
    this.unlisten();
    this.report([]);
    claimants = claimants.filter((other) => other !== this);
  }

  poll() {
    const gamepads = connectedGamepads();
    this.report(claimants[0] === this ? gamepads : []);
    clearTimeout(this.timer);
    if (gamepads.length) this.timer = window.setTimeout(() => this.poll(), POLL_MS);
  }

  /** @param {Gamepad[]} gamepads */
  report(gamepads) {
    for (const index of this.sent.keys()) {
      if (gamepads.some((gamepad) => gamepad.index === index)) continue;
      this.sink.send("gamepad", { index, connected: false, buttons: [], axes: [] });
      this.sent.delete(index);
    }
    for (const { index, buttons, axes } of gamepads) {
      const reading = {
        index,
        buttons: buttons.slice(0, MAX_BUTTONS).map(({ value }) => roundAxis(value)),
        axes: axes.slice(0, MAX_AXES).map(roundAxis),
      };
      const text = JSON.stringify(reading);
      if (this.sent.get(index) === text) continue;
      if (this.sink.send("gamepad", reading)) this.sent.set(index, text);
    }
  }
}

function connectedGamepads() {
  try {
    const slots = Array.from(navigator.getGamepads()).slice(0, MAX_GAMEPADS);
    return /** @type {Gamepad[]} */ (slots.filter((gamepad) => gamepad && gamepad.connected));
  } catch (error) {
    // The API is missing on some plain HTTP pages, and forbidden in some frames.
    return [];
  }
}

/** @param {number} value Rounded, so that a resting stick's noise is not sent. */
function roundAxis(value) {
  return Math.max(-1, Math.min(1, Math.round(value * 100) / 100)) || 0;
}
