// The join page: turns a code into a seat, and goes on to the controller.
import { brokerUrl } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { heldSeat, newSeat, onlySeat } from "./seats.js";
import { recallName, recallSeats, rememberName, rememberSeat } from "./storage.js";

/** @import { Seat } from "./seats.js" */

const [codeField, nameField, passwordField] = ["code", "name", "password"].map(
  (id) => /** @type {HTMLInputElement} */ (byId(id)),
);
const submit = /** @type {HTMLButtonElement} */ (byId("submit"));
const query = new URLSearchParams(location.search);
/** `?seat=new` is for a second player in the same browser. */
const wantsNewSeat = query.get("seat") === "new";

/** What to say of each refusal, and the field that cures it. @type {Record<string, [string, HTMLInputElement?]>} */
const REFUSALS = {
  session_not_found: ["No game has that code. Check it against the TV.", codeField],
  session_ended: ["That game has ended."],
  session_full: ["That game is full. You can join when someone leaves."],
  room_locked: ["That room is locked. Ask the host to open it."],
  password_required: ["This room has a password. Ask the host.", passwordField],
  wrong_password: ["That is not the password. Ask the host.", passwordField],
};

/** Phones turn a typed hyphen into all sorts of dash. @param {string} typed */
const tidyCode = (typed) => typed.replace(/[\s\u2010-\u2015-]/g, "").toUpperCase();

/** @param {Seat} seat */
function play(seat) {
  rememberSeat(seat);
  const url = new URL(seat.controllerUrl || "gamepad", brokerUrl);
  // A fragment is never sent to a server, so the token stays out of the game's logs.
  url.hash = new URLSearchParams({ socket: seat.socketUrl, token: seat.sessionToken }).toString();
  location.replace(url.href);
}

/**
 * @param {{ code: string, message: string, status: number, retryAfter?: number }} error
 * @returns {[string, HTMLInputElement?]}
 */
function explain({ code, message, status, retryAfter }) {
  if (status === 429) return [`Too many tries. Wait ${retryAfter || "a few"} s and try again.`];
  if (!status || status >= 500)
    return ["The game cannot be reached. Check your Wi-Fi and try again."];
  return REFUSALS[code] || [message];
}

/** @param {string} problem @param {HTMLInputElement} [culprit] */
function showProblem(problem, culprit) {
  byId("problem").textContent = problem;
  for (const field of [codeField, passwordField]) {
    field.setAttribute("aria-invalid", String(field === culprit));
  }
  if (culprit === passwordField) byId("guard").hidden = false;
  if (culprit) culprit.focus();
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
    showProblem(...explain(error));
  }
  submit.disabled = false;
  submit.textContent = "Join";
}

/** Offers the last game: its seat if that is still held, and its code unless the game is over. */
async function offerLastGame() {
  const [last] = recallSeats();
  if (!last) return;
  const seat = await heldSeat(({ code }) => code === last.code).catch(() => undefined);
  // This needs no code, so it gets past a lock, a password or a renewal.
  if (seat && !wantsNewSeat) {
    byId("resume").hidden = false;
    byId("resume").addEventListener("click", () => play(seat));
  }
  const goesOn = recallSeats().some(({ code }) => code === last.code);
  if (goesOn && !codeField.value) codeField.value = last.code;
}

byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  const code = tidyCode(codeField.value);
  if (!code) return showProblem("Enter the code that the TV shows.", codeField);
  const request = { code, name: nameField.value.trim(), password: passwordField.value };
  rememberName(request.name);
  enter(() => (wantsNewSeat ? newSeat(request) : onlySeat(request)));
});
byId("form").addEventListener("input", () => showProblem(""));

const linkedCode = tidyCode(query.get("code") || "");
codeField.value = linkedCode;
nameField.value = wantsNewSeat ? "" : recallName();
enter(() => heldSeat(({ code }) => code === linkedCode && !wantsNewSeat)).then(offerLastGame);
