// Seats and their colours, for a page that has no connection of its own.
export { NO_COLOR, toSeat } from "../common/roster.js";
