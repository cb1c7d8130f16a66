// The join page: turns a code into a seat, and goes on to the controller.
import { brokerUrl, lookUpCode } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { inTime } from "../common/sleep.js";
import { AwaySeats } from "./away-seats.js";
import { claimSeat } from "./claim.js";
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
const CODE_LENGTH = 6;

/** What to say of each refusal, and the field that cures it. @type {Record<string, [string, HTMLInputElement?]>} */
const REFUSALS = {
  session_not_found: ["No game has that code. Check it against the TV.", codeField],
  session_ended: ["That game has ended."],
  session_full: ["That game is full. You can join when someone leaves."],
  room_locked: ["That room is locked. Ask the host to open it."],
  password_required: ["This room has a password. Ask the host.", passwordField],
  wrong_password: ["That is not the password. Ask the host.", passwordField],
  claim_declined: ["Nobody said yes. Ask again, or join as a new player."],
  nobody_to_ask: ["Nobody else is here to say that it is you. Join as a new player."],
  player_present: ["That player is connected now, so the seat is not free."],
  player_not_found: ["That seat is gone. Join as a new player."],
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

let entering = false;

/** Plays on the seat that `find` gives, if any. @param {() => Promise<Seat | undefined>} find */
async function enter(find) {
  if (entering) return;
  entering = true;
  showProblem("");
  submit.disabled = true;
  submit.textContent = "Joining…";
  try {
    const seat = await find();
    if (seat) return play(seat);
  } catch (/** @type {any} */ error) {
    showProblem(...explain(error));
  }
  entering = submit.disabled = false;
  submit.textContent = "Join";
}

const awaySeats = new AwaySeats(async (claim) => {
  await enter(() => claimSeat(claim));
  awaySeats.offer(awaySeats.room);
});

function offerAwaySeats() {
  const code = tidyCode(codeField.value);
  const wanted = code.length === CODE_LENGTH && !wantsNewSeat ? code : "";
  if (wanted !== awaySeats.room.code) awaySeats.offer({ code: wanted });
}

/**
 * Takes either kind of code: a room's, or the one that a TV shows while it waits for a game.
 * @param {import("./seats.js").Request} request
 * @returns {Promise<Seat | undefined>}
 */
async function join(request) {
  const { code, password } = request;
  const take = wantsNewSeat ? newSeat : onlySeat;
  // Only the password shows who is away, so that offer gets one look before a new seat is taken.
  if (password && !wantsNewSeat && !awaySeats.shown.length) {
    await awaySeats.offer({ code, password });
    if (awaySeats.shown.length)
      return void showProblem("Pick your seat, or tap Join for a new one.");
  }
  try {
    return await take(request);
  } catch (/** @type {any} */ error) {
    if (error.code !== "session_not_found") throw error;
    const { kind, joinCode } = await lookUpCode(code).catch(() => Promise.reject(error));
    if (joinCode) return take({ ...request, code: joinCode });
    if (kind === "pairing") location.replace(`pair?code=${encodeURIComponent(code)}`);
  }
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
  enter(() => inTime(join(request)));
});
byId("form").addEventListener("input", () => showProblem(""));
codeField.addEventListener("input", offerAwaySeats);
nameField.addEventListener("input", () => awaySeats.narrow(nameField.value.trim()));

const linkedCode = tidyCode(query.get("code") || "");
codeField.value = linkedCode;
nameField.value = wantsNewSeat ? "" : recallName();
const linkedSeat = () => heldSeat(({ code }) => code === linkedCode && !wantsNewSeat);
enter(() => inTime(linkedSeat()))
  .then(offerLastGame)
  .then(offerAwaySeats);
