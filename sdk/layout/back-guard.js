// On Android, a thumb that slides in from the edge goes back, whatever the page does with the touch.
import { listen } from "./page.js";

const MARK = "castbrokerGuard";

/**
 * Keeps a spare entry in the history for that swipe to use up. Going back twice, with no touch in
 * between, still leaves. `mountLayout` does this by itself.
 * @returns {() => void} Stops adding entries.
 */
export function guardBack() {
  // A frame's entries would be its parent's too.
  if (window.parent !== window) return () => {};
  /** Browsers skip an entry that was added with no gesture. @param {PointerEvent} event */
  function arm({ pointerType }) {
    const { state } = history;
    // A router's own state is kept, so that it takes both entries for the same place.
    if (pointerType !== "touch" || typeof state !== "object" || (state && state[MARK])) return;
    history.pushState({ ...state, [MARK]: true }, "");
  }
  return listen(document, "pointerup", arm, true);
}
