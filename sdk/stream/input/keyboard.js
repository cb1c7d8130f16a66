import { listen } from "../listen.js";

/** The `keyCode` of a key that an IME has taken. */
const IME_KEY = 229;
const MODIFIER = /^(Shift|Control|Alt|Meta)/;
const BROWSER_KEYS = ["F5", "F11", "F12"];
/** With Control or Command: reload, address bar, tabs, zoom, and paste, which arrives as text. */
const BROWSER_SHORTCUTS = ["r", "l", "t", "w", "n", "+", "=", "-", "0", "v"];
/** Windows reports AltGr as Control and then AltGraph, within this of each other. */
const FAKE_CONTROL_MS = 30;
const CHARACTERS_AN_INPUT = 1000;
const MAX_TEXT_CHARACTERS = 64000;

/** Forwards keys as they are, and whatever an IME, a dead key or a paste makes as text. */
export class Keyboard {
  /**
   * @param {import("../view.js").View} view
   * @param {import("./types.js").InputSink} sink
   * @param {import("./pointer-lock.js").PointerLock} lock
   */
  constructor({ root, field }, sink, lock) {
    this.field = field;
    this.sink = sink;
    this.lock = lock;
    /** @type {Map<string, KeyboardEvent>} The press of each key that is down. */
    this.held = new Map();
    this.composing = false;
    this.lastKey = "";
    this.close = listen(root, {
      keydown: (event) => this.handleDown(event),
      keyup: (event) => this.handleUp(event),
      input: () => this.composing || this.sendText(),
      compositionstart: () => (this.composing = true),
      compositionend: () => {
        this.composing = false;
        this.sendText();
      },
    });
  }

  forget() {
    this.held.clear();
  }

  /** @param {KeyboardEvent} event */
  handleDown(event) {
    if (event.isComposing || event.keyCode === IME_KEY || !event.key) return;
    const leaving = event.key === "Tab" && this.lastKey === "Escape";
    if (!MODIFIER.test(event.key)) this.lastKey = event.key;
    if (leaving || this.belongsToBrowser(event)) return;
    // A dead key must reach the field, which joins it to the next key.
    if (event.key !== "Dead") this.sink.consume(event);

    const control = event.key === "AltGraph" && this.held.get("ControlLeft");
    if (control && event.timeStamp - control.timeStamp < FAKE_CONTROL_MS) this.lift(control);
    this.held.set(nameOf(event), event);
    this.send("down", event);
  }

  /** @param {KeyboardEvent} event */
  handleUp(event) {
    if (!this.held.has(nameOf(event))) return;
    this.sink.consume(event);
    // macOS reports no release of a key while Command is down.
    if (event.key === "Meta") {
      for (const press of this.held.values()) if (!MODIFIER.test(press.key)) this.lift(press);
    }
    this.lift(event);
  }

  /** @param {KeyboardEvent} event */
  belongsToBrowser(event) {
    // Under pointer lock, Control with R is more likely to be "crouch and reload".
    if (this.lock.held) return false;
    const shortcut = (event.ctrlKey || event.metaKey) && !usesAltGraph(event);
    return (
      BROWSER_KEYS.includes(event.key) ||
      (shortcut && BROWSER_SHORTCUTS.includes(event.key.toLowerCase()))
    );
  }

  /** @param {KeyboardEvent} event */
  lift(event) {
    this.held.delete(nameOf(event));
    this.send("up", event);
  }

  /**
   * @param {"down" | "up"} action
   * @param {KeyboardEvent} event
   */
  send(action, event) {
    this.sink.send("key", {
      action,
      code: event.code || undefined,
      key: event.key,
      keyCode: event.keyCode || undefined,
      repeat: (action === "down" && event.repeat) || undefined,
      altGraph: usesAltGraph(event) || undefined,
    });
  }

  sendText() {
    const characters = Array.from(this.field.value).slice(0, MAX_TEXT_CHARACTERS);
    this.field.value = "";
    while (characters.length) {
      this.sink.send("text", { text: characters.splice(0, CHARACTERS_AN_INPUT).join("") });
    }
  }
}

/** @param {KeyboardEvent} event An on-screen keyboard's keys have no `code`. */
function nameOf({ code, key }) {
  return code || key;
}

/** @param {KeyboardEvent} event On a Mac, Option does AltGr's job. */
function usesAltGraph(event) {
  const option = event.altKey && /^(Mac|iP)/.test(navigator.platform) && event.key.length === 1;
  return option || event.getModifierState("AltGraph");
}
