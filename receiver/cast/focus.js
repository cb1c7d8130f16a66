// Who has the remote's keys.

/** @type {{ focus(): void } | undefined} */
let game;

/** Inside another page, as in the simulator, the keys stay with whatever was clicked last. */
export const mayMoveFocus = () => window.parent === window || document.hasFocus();

/**
 * Gives them to the game, unless a menu or a notice's buttons need them.
 * @param {{ focus(): void }} [target] The game's frame or view, if it is new.
 */
export function focusGame(target) {
  game = target || game;
  const isCovered = document.querySelector("#menu:not([hidden]), #notice button");
  if (game && !isCovered && mayMoveFocus()) game.focus();
}
