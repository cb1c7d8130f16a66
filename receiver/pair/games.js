// The games that this phone may put on a TV.
import { callApi } from "../../sdk/internal/receiver-api/http.js";
import { addScreen, brokerUrl, getSession, isRefusal } from "../common/broker.js";
import { recallSeats } from "../join/storage.js";

/**
 * @typedef {object} Game
 * @property {string} joinCode
 * @property {string} name
 * @property {string} note
 * @property {boolean} standing  The one session of `demo`, `play` or `dev`, which is open to all.
 * @property {(pairingCode: string) => Promise<string>} cast  Gives the page that the phone goes on to.
 */

/** Rejects if the broker cannot say. @returns {Promise<Game[]>} */
export async function findGames() {
  const found = await Promise.all([partyGame(), ...recallSeats().map(hostedGame)]);
  const games = /** @type {Game[]} */ (found.filter(Boolean));
  return games.filter((game, at) => at === games.findIndex((g) => g.joinCode === game.joinCode));
}

/** @param {any} error */
function nullIfRefused(error) {
  if (!isRefusal(error) && error.status !== 404) throw error;
  return null;
}

/** @returns {Promise<Game | null>} */
async function partyGame() {
  const party = await callApi("GET", `${brokerUrl}party`).catch(nullIfRefused);
  if (!party) return null;
  return {
    joinCode: party.joinCode,
    name: "This server's game",
    note: "Open to everyone here",
    standing: true,
    async cast(pairingCode) {
      const body = { pairingCode };
      return (await callApi("POST", `${brokerUrl}party/screens`, { body })).joinUrl;
    },
  };
}

/** @param {import("../join/storage.js").Seat} seat @returns {Promise<Game | null>} */
async function hostedGame({ code, sessionId, sessionToken }) {
  const session = await getSession(sessionId, sessionToken).catch(nullIfRefused);
  // Of the seats, only the host's is told the join code.
  if (!session || !session.joinCode || session.status === "terminated") return null;
  const { length } = session.players;
  return {
    joinCode: session.joinCode,
    name: new URL(session.gameUrl).host,
    note: `Code ${session.joinCode} · ${length} ${length === 1 ? "seat" : "seats"} taken`,
    standing: false,
    async cast(pairingCode) {
      await addScreen(sessionId, sessionToken, pairingCode);
      // The join page knows the seat by the code that it was taken with.
      return `join?code=${encodeURIComponent(code)}`;
    },
  };
}
