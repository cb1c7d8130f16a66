// The first view: games, domains that await proof, and an operator's queue.
import { button, field, form, textInput, typedIn } from "../account/controls.js";
import { ask } from "../account/dialog.js";
import { moment } from "../account/format.js";
import { box, card, hint, named, row, rows, title } from "../account/parts.js";
import { signOutAndDeleteCard } from "../account/sign-out-and-delete.js";
import { make } from "../common/dom.js";
import { noteLabel, reviewBadge, verdictButtons } from "./review.js";
import { domainLink, gameApi, gameLink } from "./urls.js";

/** @typedef {import("./types.js").Visitor} Visitor */
/** @typedef {import("./types.js").Overview} Overview */
/** @typedef {import("./types.js").Summary} Summary */

/** @param {Visitor} visitor @param {Overview} me @param {() => unknown} reload */
export function homeView(visitor, me, reload) {
  const games = me.games.map((game) =>
    row(
      [nameOf(game), reviewBadge(game)],
      `${game.gameId} · ${game.origins.join(", ") || "no origins"}`,
    ),
  );
  const none = me.signupsOpen ? "No games yet. Add one by its domain." : "You have no games.";
  return [
    box("heading", title("Games")),
    me.isOperator ? queueCard(visitor, me, reload) : "",
    box(
      "columns",
      box(
        "stack",
        me.domains.length > 0 ? domainsCard(visitor, me, reload) : "",
        card(me.isOperator ? "Every game" : "Your games", rows(games, none)),
      ),
      me.signupsOpen ? addCard(visitor) : closedCard(),
    ),
    signOutAndDeleteCard(visitor, me.email),
  ];
}

/** @param {Summary} game */
const nameOf = ({ gameId, name }) => make("a", { href: gameLink(gameId) }, named(name));

/** @param {Visitor} visitor @param {Overview} me @param {() => unknown} reload */
function queueCard(visitor, me, reload) {
  const waiting = [];
  for (const game of me.games) if (game.review === "submitted") waiting.push(game);
  waiting.sort((one, other) => one.changedAt.localeCompare(other.changedAt));
  const items = waiting.map((game) => {
    const facts = `${game.domain} · ${game.contact} · Submitted ${moment(game.changedAt)}`;
    const detail = game.note ? `${facts}\n${noteLabel(game)}: “${game.note}”` : facts;
    return row(
      [nameOf(game)],
      detail,
      ...verdictButtons(gameApi(visitor, game.gameId), game, me, reload),
    );
  });
  return card("Review queue", rows(items, "No game awaits review."));
}

/** @param {Visitor} visitor @param {Overview} me @param {() => unknown} reload */
function domainsCard(visitor, { domains }, reload) {
  const items = domains.map(({ id, origin }) => {
    async function remove() {
      const work = () => visitor.call("DELETE", `/portal/domains/${id}`);
      const question = `Remove ${origin}?`;
      const effect = hint("Its token stops working. Adding it again gives you a new one.");
      if (await ask({ question, yes: "Remove", isGrave: true, work }, effect)) await reload();
    }
    const link = make("a", { href: domainLink(id) }, origin);
    return row(
      [link],
      "Publish its file, then check it.",
      button("Remove", remove, { about: origin }),
    );
  });
  return card("Awaiting proof", rows(items, ""));
}

/** @param {Visitor} visitor */
function addCard(visitor) {
  const input = textInput({ inputMode: "url", placeholder: "game.example.com" });
  async function work() {
    const domain = typedIn(input, "Enter the domain that serves your game.");
    const { id } = await visitor.call("POST", "/portal/domains", { domain });
    location.hash = domainLink(id);
  }
  const steps = [
    "Publish a small file, to prove that the domain is yours.",
    "Build with a test key, which works at once.",
    "Submit the game for review, to unlock live keys.",
  ];
  return card(
    "Add a game",
    make("ol", { className: "steps hint" }, ...steps.map((step) => make("li", {}, step))),
    form({ submit: "Add domain", work }, field("The game's domain", input)),
  );
}

const closedCard = () =>
  card(
    "Sign-ups are closed",
    hint("This server takes no new games. Ask its operator if you need one added."),
  );
