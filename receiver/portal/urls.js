// Where a game or a domain is, on the page and in the API.

/** @param {string} gameId */
export const gameLink = (gameId) => `#game=${encodeURIComponent(gameId)}`;

/** @param {string} id */
export const domainLink = (id) => `#domain=${encodeURIComponent(id)}`;

/** @param {import("./types.js").Visitor} visitor @param {string} gameId @returns {import("./types.js").GameApi} */
export const gameApi = (visitor, gameId) => (method, route, body) =>
  visitor.call(method, `/portal/games/${encodeURIComponent(gameId)}${route}`, body);
