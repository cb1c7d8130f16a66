// One game's view.
import { box, hint, named, redrawable, title } from "../account/parts.js";
import { make } from "../common/dom.js";
import { activity } from "./activity.js";
import { deleteGameCard } from "./delete-game.js";
import { keysCard } from "./keys.js";
import { originsCard } from "./origins.js";
import { reviewCard } from "./review.js";
import { gameApi } from "./urls.js";

/** @typedef {import("./types.js").Game} Game */

/** @param {import("./types.js").Visitor} visitor @param {import("./types.js").Overview} me @param {string} gameId */
export async function gameView(visitor, me, gameId) {
  const api = gameApi(visitor, gameId);
  /** @type {Game} */
  const game = await api("GET", "");

  /** @type {Map<unknown, (game: Game) => void>} */
  const redraws = new Map();
  async function reload() {
    const newer = await api("GET", "");
    for (const redraw of redraws.values()) redraw(newer);
  }
  /** @param {(game: Game) => HTMLElement} draw */
  const following = (draw) =>
    redrawable(game, (current, redraw) => {
      redraws.set(draw, redraw);
      return draw(current);
    });

  return [
    following(heading),
    following((current) => reviewCard(api, current, me, reload)),
    box(
      "columns",
      following((current) => keysCard(api, current, reload)),
      following((current) => originsCard(api, current, reload)),
    ),
    activity(api, firstEnvironment(game)),
    following((current) => deleteGameCard(api, current)),
  ];
}

/** @param {Game} game */
function heading(game) {
  const facts = game.review ? [" · Version ", named(game.version), ` · ${game.domain}`] : [];
  return box("heading", title(named(game.name)), hint(make("code", {}, game.gameId), ...facts));
}

/** @param {Game} game */
const firstEnvironment = ({ keys }) =>
  keys.some((key) => key.environment === "live") ? "live" : "test";
