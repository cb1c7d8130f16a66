// Deleting a game, once its owner has seen what goes with it.
import { button, field, textInput } from "../account/controls.js";
import { ask } from "../account/dialog.js";
import { card, hint, named, row, rows } from "../account/parts.js";
import { make } from "../common/dom.js";

const LOSSES = [
  "Its keys stop working.",
  "Its sessions and streams end, even in the middle of play.",
  "Its players are unlinked.",
  "Its webhooks, origins, review and figures are erased.",
];

/** @param {import("./types.js").GameApi} api @param {import("./types.js").Summary} game */
export function deleteGameCard(api, { gameId, name }) {
  async function deleteGame() {
    const typed = textInput({});
    async function work() {
      if (typed.value.trim() !== gameId) throw new Error(`To go on, type “${gameId}”.`);
      await api("DELETE", "");
    }
    const isDone = await ask(
      { question: `Delete “${gameId}”?`, yes: "Delete for good", isGrave: true, work },
      hint("This deletes ", make("strong", {}, named(name)), ", both test and live."),
      make("ul", { className: "steps hint" }, ...LOSSES.map((loss) => make("li", {}, loss))),
      hint("It cannot be undone, and anyone can then take its ID."),
      field(`Type “${gameId}” to confirm`, typed),
    );
    // Back must not lead to the game that has gone.
    if (isDone) location.replace("#");
  }
  const remove = button("Delete game", deleteGame, { look: "action quiet grave" });
  return card(
    "Deletion",
    rows([row(["Finished with it?"], "Remove the game from this server.", remove)], ""),
  );
}
