// The sessions and streams that a game has now.
import { moment, number } from "../account/format.js";
import { card, hint, rows } from "../account/parts.js";
import { make } from "../common/dom.js";
import { table } from "./table.js";

/**
 * @typedef {object} Live
 * @property {number} sessionCount
 * @property {number} maxSessions
 * @property {number} maxStreams
 * @property {{ sessionId: string, status: string, players: number, createdAt: string }[]} sessions
 * @property {{ sessionId: string, dataTransferred: number, createdAt: string }[]} streams
 */

/** @param {Live} live */
export function sessionsCard({ sessionCount, maxSessions, maxStreams, sessions, streams }) {
  const casts = sessions.map(({ sessionId, status, players, createdAt }) => [
    status === "active" ? "On a screen" : "Awaiting a screen",
    number(players),
    moment(createdAt),
    make("code", {}, sessionId),
  ]);
  const renders = streams.map(({ sessionId, dataTransferred, createdAt }) => [
    `${number(dataTransferred / 1e6)} MB`,
    moment(createdAt),
    make("code", {}, sessionId),
  ]);
  const used = `Sessions: ${number(sessionCount)} of ${number(maxSessions)} · Streams: ${number(streams.length)} of ${number(maxStreams)}`;
  return card(
    "Running now",
    hint(used, sessionCount > casts.length ? ` · The newest ${casts.length} are listed` : ""),
    casts.length > 0 ? table("Sessions", ["Status", "Players", "Started", "Session"], casts) : "",
    renders.length > 0 ? table("Streams", ["Sent", "Started", "Stream"], renders) : "",
    casts.length + renders.length === 0 ? rows([], "Nobody is playing now.") : "",
  );
}
