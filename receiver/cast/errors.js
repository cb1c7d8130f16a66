// Why a cloud cast has no picture: a title for the sofa, then the broker's cause and cure.

/** @typedef {{ code: string, message: string }} StreamFailure */

/** @type {Record<string, string>} */
const TITLES = {
  failed: "The game could not run",
  renderers_full: "The server is busy",
  too_many_streams: "The server is busy",
  chromium_missing: "The server needs Chromium",
  budget_exhausted: "This game is out of streaming time",
  too_many_viewers: "Too many TVs are showing this game",
  unsupported: "This TV cannot play the game",
};
/** What a restarting broker, or a proxy in front of it, gives. */
const PASSING = ["interrupted", "session_not_found", "unexpected_reply"];

/**
 * Null for trouble that needs nothing but patience.
 * @param {StreamFailure} failure
 * @returns {import("../common/notice.js").Notice | null}
 */
export function describeError({ code, message }) {
  if (PASSING.includes(code)) return null;
  const cause = asSentence(message);
  const busy = code !== "unsupported";
  const title = TITLES[code] || "The game cannot be shown";
  return { title, detail: busy ? `${cause} This page keeps trying.` : cause, busy };
}

/** The broker's messages have no capital and no full stop. @param {string} message */
export function asSentence(message) {
  return message.replace(/^./, (first) => first.toUpperCase()).replace(/\.?$/, ".");
}
