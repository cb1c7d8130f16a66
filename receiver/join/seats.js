// Finds this phone a seat: the one that it has, or else a new one.
import { apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";
import { joinSession } from "../../sdk/player.js";
import { brokerUrl, getSession, isRefusal } from "../common/broker.js";
import { forgetSeat, recallSeats } from "./storage.js";

/** @typedef {import("./storage.js").Seat & { controllerUrl?: string }} Seat */

/**
 * The newest remembered seat that `matches`, if the broker still honours it.
 * @param {(seat: Seat) => boolean} matches
 * @returns {Promise<Seat | undefined>}
 */
export async function heldSeat(matches) {
  const seat = recallSeats().find(matches);
  if (!seat) return undefined;
  try {
    const { status, controllerUrl } = await getSession(seat.sessionId, seat.sessionToken);
    if (status !== "terminated") return { ...seat, controllerUrl };
  } catch (/** @type {any} */ error) {
    // While the broker is down the seat may well be good, and a second one would haunt the game.
    if (!isRefusal(error)) throw error;
    // Its code is still worth offering, to join again.
    if (error.code === "seat_gone") return undefined;
  }
  forgetSeat(seat.code);
  return undefined;
}

/** @typedef {{ code: string, name: string, password: string }} Request */

/** @param {Request} request */
export async function newSeat(request) {
  return { ...(await joinSession({ brokerUrl, ...request })), code: request.code };
}

/** @param {Request} request @returns {Promise<Seat>} */
export async function onlySeat(request) {
  const held = await heldSeat(({ code }) => code === request.code);
  if (held) return held;
  const seat = await newSeat(request);
  // Only joining shows that a renewed code leads to a game where this phone sits already.
  const older = await heldSeat(({ sessionId }) => sessionId === seat.sessionId);
  if (!older) return seat;
  const url = apiUrl(brokerUrl, `/cast/session/${seat.sessionId}/players/${seat.playerId}`);
  await callApi("DELETE", url, { token: seat.sessionToken });
  forgetSeat(older.code);
  return { ...older, code: request.code };
}
