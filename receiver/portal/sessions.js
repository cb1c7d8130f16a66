// The sessions and streams that a game has now.
import { moment, number } from "../account/format.js";
import { card, hint, rows } from "../account/parts.js";
import { make } from "../common/dom.js";
import { table } from "./table.js";

/**
 * @typedef {object} LiveSession
 * @property {string} sessionId
 * @property {"created" | "active"} status `active` only says that it has had a screen.
 * @property {number} screens Attached now.
 * @property {number} players Present now.
 * @property {number} seats Held, by those who are away too.
 * @property {string} createdAt
 */

/**
 * @typedef {object} Live
 * @property {number} sessionCount
 * @property {number} streamCount
 * @property {number} maxSessions
 * @property {number} maxStreams
 * @property {LiveSession[]} sessions
 * @property {{ sessionId: string, dataTransferred: number, createdAt: string }[]} streams
 */

/** @param {LiveSession} session */
function whereShown({ status, screens }) {
  if (screens > 0) return screens === 1 ? "On a screen" : `On ${number(screens)} screens`;
  return status === "active" ? "No screen now" : "Awaiting a screen";
}

/** @param {string} name @param {number} total @param {number} most @param {number} listed */
function tally(name, total, most, listed) {
  const cut = total > listed ? ` (the newest ${number(listed)} are listed)` : "";
  return `${name}: ${number(total)} of ${number(most)}${cut}`;
}

/** @param {Live} live */
export function sessionsCard(live) {
  const casts = live.sessions.map((session) => [
    whereShown(session),
    number(session.players),
    number(session.seats),
    moment(session.createdAt),
    make("code", {}, session.sessionId),
  ]);
  const renders = live.streams.map(({ sessionId, dataTransferred, createdAt }) => [
    `${number(dataTransferred / 1e6)} MB`,
    moment(createdAt),
    make("code", {}, sessionId),
  ]);
  const columns = ["Status", "Players here", "Seats held", "Started", "Session"];
  return card(
    "Running now",
    hint(tally("Sessions", live.sessionCount, live.maxSessions, casts.length)),
    casts.length > 0 ? table("Sessions", columns, casts) : "",
    hint(tally("Streams", live.streamCount, live.maxStreams, renders.length)),
    renders.length > 0 ? table("Streams", ["Sent", "Started", "Stream"], renders) : "",
    casts.length + renders.length === 0 ? rows([], "Nobody is playing now.") : "",
  );
}
