// Why a session or a seat ended, in words for the sofa.

/** @type {Record<string, { title: string, detail: string }>} */
const ENDINGS = {
  terminated: { title: "The game has ended", detail: "The host closed it. Thanks for playing." },
  idle: { title: "The game has ended", detail: "Nobody had played for a while, so it closed." },
  expired: { title: "The game has ended", detail: "It reached its time limit." },
  removed: { title: "You were removed", detail: "The host took you out of this game." },
  left: { title: "You left the game", detail: "Your seat is free for someone else." },
  seat_gone: { title: "Your seat is gone", detail: "You left this game, or were removed from it." },
  replaced: { title: "Opened somewhere else", detail: "Another tab or device has taken over." },
  revoked: {
    title: "This TV was disconnected",
    detail: "The host withdrew its link. They can add it again by its code.",
  },
  invalid_auth: {
    title: "This link does not work",
    detail: "Part of it is missing or mistyped. Get a new one from the game.",
  },
  session_not_found: {
    title: "This game is gone",
    detail: "It ended a while ago, or the link is for another server.",
  },
};

/** A socket's words for what the API calls something else. @type {Record<string, string>} */
const SYNONYMS = { unauthorized: "invalid_auth", not_found: "session_not_found" };

/** @param {string} reason */
export function describeEnding(reason) {
  return (
    ENDINGS[SYNONYMS[reason] || reason] || {
      title: "The game has ended",
      detail: "Thanks for playing.",
    }
  );
}
