// What this phone remembers between visits. Without storage it only forgets; joining still works.

/** @typedef {{ code: string, sessionId: string, sessionToken: string, socketUrl: string }} Seat */

const NAME = "castbroker:name";
const SEATS = "castbroker:seats";
const MAX_SEATS = 8;

/** @param {string} key @returns {unknown} */
function read(key) {
  try {
    return JSON.parse(localStorage.getItem(key) || "null");
  } catch (blockedOrCorrupt) {
    return null;
  }
}

/** @param {string} key @param {unknown} value */
function write(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch (blockedOrFull) {
    // Nothing depends on it.
  }
}

export const recallName = () => String(read(NAME) || "");

/** @param {string} name */
export const rememberName = (name) => write(NAME, name);

/** The newest first. @returns {Seat[]} */
export function recallSeats() {
  const seats = read(SEATS);
  return Array.isArray(seats) ? seats.filter(Boolean) : [];
}

/** @param {string} code */
const seatsOtherThan = (code) => recallSeats().filter((seat) => seat.code !== code);

/** @param {Seat} seat */
export function rememberSeat({ code, sessionId, sessionToken, socketUrl }) {
  const seats = [{ code, sessionId, sessionToken, socketUrl }, ...seatsOtherThan(code)];
  write(SEATS, seats.slice(0, MAX_SEATS));
}

/** @param {string} code */
export const forgetSeat = (code) => write(SEATS, seatsOtherThan(code));
