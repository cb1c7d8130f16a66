/** @typedef {import("./types.js").Seat} Seat */

/** Far apart in hue, and all light enough for a dark TV and for dark text. */
const COLORS = [
  ...["#ff5d5d", "#4da3ff", "#ffd23f", "#3ddc84", "#c792ff", "#ff9f43", "#3fe0e0", "#ff8ac9"],
  ...["#b6e84a", "#9aa8ff", "#d9a679", "#f2f2f2", "#7fbf9f", "#e066ff", "#a8d8ff", "#ffc4b0"],
];

export const NO_COLOR = "#a0a6b4";

/**
 * @param {Omit<import("../frames.js").PlayerView, "reliable">} entry A `player` frame, or one of `welcome.players`.
 * @returns {Seat}
 */
export function toSeat({ playerId, name, status, slot, host }) {
  const color = COLORS[slot % COLORS.length] || NO_COLOR;
  return { playerId, name, status, slot, host: !!host, color };
}

/**
 * @param {import("./types.js").Room & { type?: string }} view A `room` frame.
 * @returns {import("./types.js").Room}
 */
export function toRoom(view) {
  const room = { ...view };
  delete room.type;
  return room;
}

/**
 * The list with one seat added, replaced or, if its player left, taken out.
 * @template {Seat} T
 * @param {T[]} seats
 * @param {T} seat
 */
export function withSeat(seats, seat) {
  const isIt = (/** @type {T} */ other) => other.playerId === seat.playerId;
  if (seat.status === "left") return seats.filter((other) => !isIt(other));
  return seats.some(isIt) ? seats.map((other) => (isIt(other) ? seat : other)) : [...seats, seat];
}

/**
 * The `player` events that lead from one list to the other.
 * @template {Seat} T
 * @param {T[]} before
 * @param {T[]} after
 * @returns {T[]}
 */
export function seatChanges(before, after) {
  const left = before
    .filter((old) => !after.some((seat) => seat.playerId === old.playerId))
    .map((old) => ({ ...old, status: "left" }));
  const known = new Set(before.map((old) => JSON.stringify(toSeat(old))));
  return [...left, ...after.filter((seat) => !known.has(JSON.stringify(toSeat(seat))))];
}
