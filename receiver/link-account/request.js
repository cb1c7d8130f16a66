// Who is asking, and for what.
import { box, hint, named, title } from "../account/parts.js";
import { make } from "../common/dom.js";

/**
 * @typedef {object} LinkRequest
 * @property {string} gameName
 * @property {string} gameUserId
 * @property {"test" | "live"} environment
 * @property {string} origin
 * @property {string | null} domain
 * @property {boolean} isReviewed
 * @property {"testing" | "submitted" | "approved" | "rejected" | null} review `null` if the operator made it.
 * @property {"pending" | "linked" | "declined" | "expired"} status
 */

/** @param {string} lead @param {string} text */
const caution = (lead, text) => make("p", {}, make("strong", {}, lead), ` ${text}`);

/** @param {LinkRequest} request */
export function introduction({ gameName, origin, domain, environment, isReviewed, review }) {
  const cautions = [];
  if (environment === "test") cautions.push(caution("Test game.", "It is still being built."));
  if (review === "rejected") {
    cautions.push(caution("Rejected.", "This server's operator reviewed it, and turned it down."));
  } else if (!isReviewed) {
    const unchecked = "It chose that name and address itself, and nobody has approved them.";
    cautions.push(caution("Not reviewed.", unchecked));
  }
  return [
    title("Link your account to ", named(gameName)),
    hint("Afterwards you return to ", make("strong", { className: "origin" }, origin)),
    domain && domain !== origin
      ? hint("Its developer proved that they run ", make("strong", { className: "origin" }, domain))
      : "",
    cautions.length > 0 ? box("cautions", ...cautions) : "",
  ];
}

/** @param {LinkRequest} request */
export function whatIsShared({ gameUserId }) {
  const items = [
    make(
      "li",
      {},
      "know your user ID, and tie it to its player ",
      make("strong", {}, named(gameUserId)),
    ),
    make("li", {}, "see your email address"),
    make("li", {}, "send notifications to your devices"),
  ];
  return box("shared", make("h2", {}, "The game will be able to"), make("ul", {}, ...items));
}
