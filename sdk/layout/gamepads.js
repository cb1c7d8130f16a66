// Works the controls from a physical gamepad. Nothing is polled while there is none.
import { PAD_BUTTONS } from "./bindings.js";
import { listen } from "./page.js";

const POLL_MS = 8;
/** A worn stick rests up to this far from its middle. */
const DRIFT = 0.15;

export function connectedGamepads() {
  try {
    const slots = Array.from(navigator.getGamepads());
    return /** @type {Gamepad[]} */ (slots.filter((gamepad) => gamepad && gamepad.connected));
  } catch (missingOrForbidden) {
    return [];
  }
}

/** Phones that are framed side by side all see the gamepad, so it goes to the one in focus. */
const hasAttention = () => !document.hidden && (window.parent === window || document.hasFocus());

/** All gamepads as one, since a phone is one player. @param {Gamepad[]} gamepads */
function read(gamepads) {
  /** @param {number} index */
  const pressed = (index) =>
    gamepads.some(({ buttons }) => buttons[index] && buttons[index].pressed);
  /** @param {number} axis */
  const stick = (axis) => {
    const leans = gamepads.map(({ axes }) => [axes[axis] || 0, axes[axis + 1] || 0]);
    const lean = leans.find(([x, y]) => Math.hypot(x, y) > DRIFT) || [0, 0];
    return lean.map((value) => Math.round(value * 100) / 100);
  };
  const [up, down, left, right] = [12, 13, 14, 15].map((index) => Number(pressed(index)));
  return {
    buttons: PAD_BUTTONS.map((_, index) => pressed(index)),
    /** @type {Record<string, number[]>} */
    pushes: { left: stick(0), right: stick(2), cross: [right - left, down - up] },
  };
}

/**
 * @param {{ bindings: ReturnType<typeof import("./bindings.js").bind> }} view
 * @returns {() => void} Stops polling.
 */
export function watchGamepads(view) {
  let last = read([]);
  let timer = 0;

  /** Only changes count, so a button that was down as the layout changed does not press the new one. */
  function poll() {
    const gamepads = connectedGamepads();
    const now = read(hasAttention() ? gamepads : []);
    const { buttons, movers } = view.bindings;
    PAD_BUTTONS.forEach((name, index) => {
      const button = now.buttons[index] !== last.buttons[index] && buttons.get(name);
      if (button && button.hold) button.hold("gamepad", now.buttons[index]);
    });
    for (const [name, [x, y]] of Object.entries(now.pushes)) {
      const mover = String([x, y]) !== String(last.pushes[name]) && movers[name];
      if (mover && mover.steer) mover.steer(name, x, y);
    }
    last = now;
    clearTimeout(timer);
    if (gamepads.length) timer = window.setTimeout(poll, POLL_MS);
  }

  const unlisten = listen(window, "gamepadconnected", poll);
  poll();
  return () => {
    clearTimeout(timer);
    unlisten();
  };
}
