// The join page: turns a code into a seat, and goes on to the controller.
import { joinSession } from "../../sdk/player.js";
import { brokerUrl, getSession, isRefusal } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { forgetSeat, recallName, recallSeats, rememberName, rememberSeat } from "./memory.js";

/** @typedef {import("./memory.js").Seat & { controllerUrl?: string }} Seat */

const codeField = /** @type {HTMLInputElement} */ (byId("code"));
const nameField = /** @type {HTMLInputElement} */ (byId("name"));
const submit = /** @type {HTMLButtonElement} */ (byId("submit"));
const query = new URLSearchParams(location.search);
/** `?seat=new` is for a second player in the same browser. */
const wantsNewSeat = query.get("seat") === "new";

/** Phones turn a typed hyphen into all sorts of dash. @param {string} typed */
const tidyCode = (typed) => typed.replace(/[\s\u2010-\u2015-]/g, "").toUpperCase();

/**
 * The seat that this phone already holds for `code`, if the broker still honours it.
 * @param {string} code
 * @returns {Promise<Seat | undefined>}
 */
async function heldSeat(code) {
  const seat = recallSeats().find((each) => each.code === code);
  if (!seat || wantsNewSeat) return undefined;
  try {
    const { status, controllerUrl } = await getSession(seat.sessionId, seat.sessionToken);
    if (status !== "terminated") return { ...seat, controllerUrl };
  } catch (/** @type {any} */ error) {
    // While the broker is down the seat may well be good, and a second one would haunt the game.
    if (!isRefusal(error)) throw error;
  }
  forgetSeat(code);
  return undefined;
}

/** @param {string} code @returns {Promise<Seat>} */
async function newSeat(code) {
  const name = nameField.value.trim();
  const seat = { ...(await joinSession({ brokerUrl, code, name })), code };
  rememberName(name);
  return seat;
}

/** @param {Seat} seat */
function play(seat) {
  rememberSeat(seat);
  const url = new URL(seat.controllerUrl || "gamepad", brokerUrl);
  // A fragment is never sent to a server, so the token stays out of the game's logs.
  url.hash = new URLSearchParams({ socket: seat.socketUrl, token: seat.sessionToken }).toString();
  location.replace(url.href);
}

/** @param {{ code: string, message: string, status: number, retryAfter?: number }} error */
function explain({ code, message, status, retryAfter }) {
  if (code === "session_not_found") return "No game has that code. Check it against the TV.";
  if (code === "session_ended") return "That game has ended.";
  if (code === "session_full") return "That game is full. You can join when someone leaves.";
  if (status === 429) return `Too many tries. Wait ${retryAfter || "a few"} s and try again.`;
  if (!status || status >= 500)
    return "The game cannot be reached. Check your Wi-Fi and try again.";
  return message;
}

/** @param {string} problem */
function showProblem(problem, inCode = false) {
  byId("problem").textContent = problem;
  codeField.setAttribute("aria-invalid", String(inCode));
  if (inCode) codeField.focus();
}

/** Plays on the seat that `find` gives, if any. @param {() => Promise<Seat | undefined>} find */
async function enter(find) {
  showProblem("");
  submit.disabled = true;
  submit.textContent = "Joining…";
  try {
    const seat = await find();
    if (seat) return play(seat);
  } catch (/** @type {any} */ error) {
    showProblem(explain(error), error.code === "session_not_found");
  }
  submit.disabled = false;
  submit.textContent = "Join";
}

byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  const code = tidyCode(codeField.value);
  if (code) enter(async () => (await heldSeat(code)) || newSeat(code));
  else showProblem("Enter the code that the TV shows.", true);
});
codeField.addEventListener("input", () => showProblem(""));

/** Offers the last game's code, unless that game is known to be over. */
async function suggestCode() {
  const [last] = recallSeats();
  if (!last) return;
  const over = await getSession(last.sessionId, last.sessionToken).then(
    ({ status }) => status === "terminated",
    (error) => isRefusal(error) && error.code !== "seat_gone",
  );
  if (over) forgetSeat(last.code);
  else if (!codeField.value) codeField.value = last.code;
}

const linkedCode = tidyCode(query.get("code") || "");
nameField.value = wantsNewSeat ? "" : recallName();
if (linkedCode) {
  codeField.value = linkedCode;
  enter(() => heldSeat(linkedCode));
} else {
  submit.disabled = false;
  suggestCode();
}
