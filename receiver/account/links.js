// The games that a user is linked to.
import { button } from "./controls.js";
import { ask } from "./dialog.js";
import { day } from "./format.js";
import { badge, card, hint, named, redrawable, row, rows } from "./parts.js";

/** @typedef {{ gameId: string, gameName: string, environment: string, gameUserId: string, linkedAt: string }} Link */

/** @param {import("./visitor.js").Visitor} visitor @param {Link[]} initial */
export function linksCard(visitor, initial) {
  return redrawable(initial, (links, redraw) => {
    /** @param {Link} link */
    async function unlink({ gameId, gameName }) {
      const work = () =>
        visitor.call("DELETE", `/auth/linked-accounts/${encodeURIComponent(gameId)}`);
      const isDone = await ask(
        { question: `Unlink ${gameName}?`, yes: "Unlink", isGrave: true, work },
        hint(
          "It can no longer notify you. It keeps what it has learnt, such as your email address.",
        ),
      );
      if (isDone) redraw(await visitor.call("GET", "/auth/linked-accounts"));
    }
    // A game is unlinked as a whole, so its links share a row.
    const items = [...new Set(links.map((link) => link.gameId))].map((gameId) => {
      const own = links.filter((link) => link.gameId === gameId);
      const [first] = own;
      const players = [...new Set(own.map((link) => link.gameUserId))].join(", ");
      const isTest = own.every((link) => link.environment === "test");
      return row(
        [named(first.gameName), isTest ? badge("Test", "warn") : ""],
        `Linked ${day(first.linkedAt)} as ${players}`,
        button("Unlink", () => unlink(first), { about: first.gameName }),
      );
    });
    return card(
      "Linked games",
      hint("These know your email address, and can send you notifications."),
      rows(items, "No game is linked."),
    );
  });
}
