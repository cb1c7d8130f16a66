// What a phone shows: the controls that a game declares, and the host's panel.
// docs/controllers.md is the reference.
import { keepAwake } from "./layout/awake.js";
import { guardBack } from "./layout/back-guard.js";
import { checkLayout } from "./layout/check.js";
import { watchTaps } from "./layout/double-tap.js";
import { watchGamepads } from "./layout/gamepads.js";
import { vibrate } from "./layout/haptics.js";
import { watchKeyboard } from "./layout/keyboard.js";
import { listen } from "./layout/page.js";
import { LayoutView } from "./layout/view.js";

export { mountHostPanel } from "./layout/host/panel.js";
export { guardBack, keepAwake };

/** @typedef {import("./layout/types.js").Layout} Layout */
/** @typedef {import("./layout/types.js").Control} Control */

/** @type {Layout} */
const NOTHING = { controls: [] };

/**
 * Fills `element` with the player's layout, and follows the game's changes to it.
 * @param {HTMLElement} element Give it a height.
 * @param {import("./player.js").Player} player
 * @param {{ fallback?: Layout }} [options] `fallback` shows while the game declares no layout.
 * @returns {() => void} Releases what is held, and removes the controls.
 */
export function mountLayout(element, player, { fallback = NOTHING } = {}) {
  if (!element) throw new TypeError("mountLayout needs an element to draw in.");
  checkLayout(fallback);
  const view = new LayoutView(element, player);

  function draw() {
    view.element.style.setProperty("--cb-seat", player.color);
    const seated = !player.audience && player.status !== "ended";
    view.show(seated ? declaredLayout(player) || fallback : NOTHING);
  }

  const holds = [keepAwake(), guardBack()];
  const letGo = () => holds.splice(0).forEach((stop) => stop());
  const stops = [
    letGo,
    player.on("ended", letGo),
    player.on("ready", draw),
    player.on("layout", draw),
    player.on("audience", draw),
    player.on("ended", draw),
    player.on("vibrate", vibrate),
    watchKeyboard(view),
    watchGamepads(view),
    watchTaps(),
    // The page misses the end of a press when a call comes in, or the phone locks.
    listen(window, "blur", () => view.release()),
    listen(document, "visibilitychange", () => document.hidden && view.release()),
  ];
  draw();
  return () => {
    for (const stop of stops) stop();
    view.remove();
  };
}

/** @param {import("./player.js").Player} player @returns {Layout | null} */
function declaredLayout({ layout }) {
  if (!layout) return null;
  try {
    checkLayout(layout);
    return layout;
  } catch (/** @type {any} */ error) {
    console.warn(`The game's layout is ignored: ${error.message}`);
    return null;
  }
}
