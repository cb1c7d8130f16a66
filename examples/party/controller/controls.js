// Two thumbs' worth of controls. Both report from the event's own handler, never from a timer.

/** @param {HTMLElement} element @param {() => void} release */
function guard(element, release) {
  // Safari zooms on a double tap and magnifies on a long press, whatever the CSS says.
  for (const type of ["touchstart", "contextmenu"]) {
    element.addEventListener(type, (event) => event.cancelable && event.preventDefault(), {
      passive: false,
    });
  }
  // A second finger that brushes the control and lifts must not let go for the first.
  let holder = -1;
  element.addEventListener("pointerdown", ({ pointerId }) => {
    if (!element.hasPointerCapture(holder)) holder = pointerId;
    element.setPointerCapture(holder);
  });
  element.addEventListener("lostpointercapture", ({ pointerId }) => {
    if (pointerId === holder) release();
  });
  addEventListener("blur", release);
}

/**
 * A stick that centres itself where the thumb lands. The arrow keys work it too.
 * @param {HTMLElement} zone @param {(x: number, y: number) => void} onMove
 */
export function bindStick(zone, onMove) {
  const base = /** @type {HTMLElement} */ (zone.firstElementChild);
  const knob = /** @type {HTMLElement} */ (base.firstElementChild);
  const keys = new Set();
  /** @type {PointerEvent | null} */
  let landing = null;
  let travel = 1;

  /** @param {number} x @param {number} y */
  function tilt(x, y) {
    const excess = Math.max(1, Math.hypot(x, y));
    onMove(x / excess, y / excess);
    knob.style.transform = `translate(${(x / excess) * 70}%, ${(y / excess) * 70}%)`;
  }

  zone.addEventListener("pointerdown", (event) => {
    if (landing) return;
    landing = event;
    const { left, top, width } = base.getBoundingClientRect();
    travel = width / 3;
    base.style.transform = `translate(${event.x - left - width / 2}px, ${event.y - top - width / 2}px)`;
  });
  zone.addEventListener("pointermove", ({ pointerId, x, y }) => {
    if (landing && landing.pointerId === pointerId)
      tilt((x - landing.x) / travel, (y - landing.y) / travel);
  });
  guard(zone, () => {
    landing = null;
    keys.clear();
    base.style.transform = "";
    tilt(0, 0);
  });

  /** @param {KeyboardEvent} event */
  function onKey({ type, key }) {
    if (!key.startsWith("Arrow")) return;
    if (type === "keydown") keys.add(key);
    else keys.delete(key);
    const held = (/** @type {string} */ direction) => Number(keys.has(`Arrow${direction}`));
    tilt(held("Right") - held("Left"), held("Down") - held("Up"));
  }
  addEventListener("keydown", onKey);
  addEventListener("keyup", onKey);
}

/**
 * A button that fires as the thumb lands. The space bar works it too.
 * @param {HTMLElement} button @param {(pressed: boolean) => void} onChange
 */
export function bindButton(button, onChange) {
  /** @param {boolean} pressed */
  function set(pressed) {
    if (pressed === button.classList.contains("pressed")) return;
    onChange(pressed);
    button.classList.toggle("pressed", pressed);
  }

  button.addEventListener("pointerdown", () => set(true));
  guard(button, () => set(false));

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    if (event.code !== "Space") return;
    event.preventDefault();
    set(event.type === "keydown");
  }
  addEventListener("keydown", onKey);
  addEventListener("keyup", onKey);
}
