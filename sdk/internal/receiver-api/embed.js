// For a page that holds the socket and frames the game.
export { hostGame } from "../embed/host.js";
export { fallbackOf } from "../transport/fallback.js";
