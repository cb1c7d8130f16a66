/* exported emulateGamepads */

/**
 * @typedef {number | boolean | { pressed?: boolean | null, value?: number | null }} ButtonReading
 * @typedef {object} GamepadReading
 * @property {number | null} [index]
 * @property {boolean | null} [connected]
 * @property {ButtonReading[] | null} [buttons]
 * @property {number[] | null} [axes]
 */

/** DevTools cannot plug a gamepad in, so this stands in for the API. Returns a way to feed it. */
function emulateGamepads() {
  const STANDARD = { buttons: 17, axes: 4 };
  /** @type {(ReturnType<typeof describe> | null)[]} */
  const pads = [null, null, null, null];
  /** @type {Set<number>[]} Presses that the page has not polled, so that a quick tap is seen. */
  const unseen = [];

  /** @param {number} value */
  const button = (value) => ({ value, pressed: value > 0.12, touched: value > 0 });

  /** @param {ButtonReading} reading */
  function level(reading = 0) {
    const value = typeof reading === "object" ? (reading.value ?? reading.pressed) : reading;
    return Math.min(Math.max(Number(value), 0), 1) || 0;
  }

  /** @param {number} index @param {GamepadReading} reading */
  function describe(index, { connected, buttons, axes }) {
    const count = (
      /** @type {unknown[] | null | undefined} */ given,
      /** @type {number} */ least,
    ) => ({
      length: Math.max(given?.length ?? 0, least),
    });
    return {
      id: "castbroker (STANDARD GAMEPAD)",
      index,
      mapping: "standard",
      connected: connected !== false,
      timestamp: performance.now(),
      buttons: Array.from(count(buttons, STANDARD.buttons), (_, at) =>
        button(level(buttons?.[at])),
      ),
      axes: Array.from(count(axes, STANDARD.axes), (_, at) =>
        Math.min(Math.max(axes?.[at] ?? 0, -1), 1),
      ),
      vibrationActuator: null,
    };
  }

  /** @param {ReturnType<typeof describe>} pad */
  function poll(pad) {
    const tapped = unseen[pad.index];
    const buttons = pad.buttons.map((it, at) => (tapped.has(at) && !it.pressed ? button(1) : it));
    // After this frame, since a game may poll several times in one.
    const seen = [...tapped];
    if (seen.length) setTimeout(() => seen.forEach((at) => tapped.delete(at)));
    return { ...pad, buttons };
  }

  const getGamepads = () => Array.from(pads, (pad) => (pad ? poll(pad) : null));
  Object.defineProperty(Navigator.prototype, "getGamepads", { value: getGamepads, writable: true });

  return (/** @type {GamepadReading} */ reading) => {
    const index = reading.index ?? 0;
    const [before, pad] = [pads[index], describe(index, reading)];
    pads[index] = pad.connected ? pad : null;
    unseen[index] ??= new Set();
    pad.buttons.forEach(
      (it, at) => it.pressed && !before?.buttons[at]?.pressed && unseen[index].add(at),
    );
    if (pad.connected === Boolean(before)) return;
    const event = new Event(pad.connected ? "gamepadconnected" : "gamepaddisconnected");
    window.dispatchEvent(Object.assign(event, { gamepad: pad }));
  };
}
