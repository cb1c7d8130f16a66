// What a player always sees: their name, colour and connection, or their place in the audience.
import { byId } from "../common/dom.js";

/** @import { Player } from "../../sdk/player.js" */

const CONNECTION = {
  connecting: "Connecting…",
  connected: "Connected",
  reconnecting: "Reconnecting…",
  ended: "Disconnected",
};
/** From this round trip on, a player feels the lag. */
const LAGGING_MS = 250;

/** A screen reader says a live region again even if the same words replace it. @param {string} id @param {string} text */
function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** @param {Player} player */
function showHeader({ name, color, status, path, rtt, screens, audience }) {
  const { classList, style } = document.body;
  const measured = status === "connected" && rtt !== null;
  classList.toggle("healthy", status === "connected" && Number(rtt) < LAGGING_MS);
  classList.toggle("cut-off", status === "reconnecting" && path !== "direct");
  style.setProperty("--color", color);
  const lacksTv = status === "connected" && !screens && !audience;
  classList.toggle("no-tv", lacksTv);
  write("no-tv", lacksTv ? "No TV is showing the game." : "");
  if (name) write("name", name);
  write("connection", CONNECTION[status]);
  write("latency", measured ? ` · ${Math.max(1, Math.round(rtt))} ms` : "");
}

/** @param {Player} player */
function showAudience({ audience }) {
  byId("audience").hidden = !audience;
  if (!audience) return;
  const { place } = audience;
  const ahead = place === 2 ? "One person is" : `${place - 1} people are`;
  const wait = place === 1 ? "The next free seat is yours." : `${ahead} ahead of you for a seat.`;
  write("place", String(place));
  write("wait", `${wait} Keep this page open.`);
}

/** @param {Player} player */
export function reportSeat(player) {
  const events = /** @type {const} */ ([
    "ready",
    "status",
    "player",
    "link",
    "audience",
    "screens",
  ]);
  for (const name of events) {
    player.on(name, () => {
      showHeader(player);
      showAudience(player);
    });
  }
}
