// What a phone sees when it scans a TV's pairing code.
import { lookUpCode } from "../common/broker.js";
import { byId, make } from "../common/dom.js";
import { inTime, sleep } from "../common/sleep.js";
import { findGames } from "./games.js";

/** @import { Game } from "./games.js" */

const WATCH_MS = 2000;

const field = /** @type {HTMLInputElement} */ (byId("code"));

/** Phones turn a typed hyphen into all sorts of dash. @param {string} typed */
const tidy = (typed) => typed.replace(/[\s\u2010-\u2015-]/g, "").toUpperCase();

/** Counts the views, so that what one began stops with it. */
let drawn = 0;

/** @param {{ lead: string, asks?: boolean, code?: string, buttons?: Node[], problem?: string }} view */
function draw({ lead, asks = false, code = "", buttons = [], problem = "" }) {
  drawn++;
  byId("lead").textContent = lead;
  byId("form").hidden = !asks;
  byId("shown-code").textContent = code;
  byId("shown-code").hidden = !code;
  byId("choices").textContent = "";
  byId("choices").append(...buttons);
  byId("problem").textContent = problem;
}

function askForCode(problem = "") {
  draw({ lead: "Enter the code that the TV shows.", asks: true, problem });
  field.focus();
}

/** @param {string} joinCode */
const goJoin = (joinCode) => location.replace(`join?code=${encodeURIComponent(joinCode)}`);

/** Takes either kind of code: a waiting TV's, or one that leads to a room. @param {string} code */
async function offer(code) {
  field.value = code;
  if (!/^[A-Z0-9]{1,12}$/.test(code)) return askForCode("A TV's code is a few letters and digits.");
  draw({ lead: "Looking for your game…" });
  const { joinCode } = await inTime(lookUpCode(code));
  if (joinCode) return goJoin(joinCode);
  const games = await inTime(findGames());
  if (!games.length) return waitForHost(code);
  if (games.length === 1 && games[0].standing) return cast(games[0], code);
  const lead = games.length > 1 ? "Choose the game for the TV" : "Put your game on the TV";
  const buttons = games.map((game) => gameButton(game, code));
  draw({ lead: `${lead} that shows this code.`, code, buttons: [...buttons, otherCodeButton()] });
}

/** Shows the code, and follows the TV into whichever game it is given. @param {string} code */
async function waitForHost(code) {
  const lead = "The host enters this code at the game's cast button, or under Room.";
  const copy = navigator.clipboard ? [copyButton(code)] : [];
  draw({ lead, code, buttons: [...copy, otherCodeButton()] });
  const view = drawn;
  while (view === drawn) {
    await sleep(WATCH_MS);
    const answer = await lookUpCode(code).catch((error) => error);
    if (view !== drawn) return;
    if (answer.joinCode) return goJoin(answer.joinCode);
    if (answer.code === "session_not_found") {
      askForCode("The TV no longer shows that code. Enter its new one, or ask the host.");
    }
  }
}

function otherCodeButton() {
  return make("button", { className: "other", onclick: () => askForCode() }, "Enter another code");
}

/** @param {Game} game @param {string} code */
async function cast(game, code) {
  draw({ lead: "Putting the game on the TV…" });
  location.replace(await inTime(game.cast(code)));
}

/** @param {Game} game @param {string} code */
function gameButton(game, code) {
  const onclick = () => cast(game, code).catch(explain);
  const about = make("small", {}, `${game.name}\n${game.note}`);
  return make("button", { className: "action", onclick }, "Show on the TV", about);
}

/** @param {string} code */
function copyButton(code) {
  const button = make("button", { className: "action" }, "Copy the code");
  button.onclick = () =>
    navigator.clipboard.writeText(code).then(
      () => (button.textContent = "Copied"),
      () => (byId("problem").textContent = "This browser would not copy it. Type it in instead."),
    );
  return button;
}

/** @param {{ code: string, message: string, status: number, retryAfter?: number }} error */
function explain({ code, message, status, retryAfter }) {
  const isUnknown = code === "pairing_not_found" || code === "session_not_found";
  if (isUnknown) askForCode("No TV shows that code. Check it against the TV.");
  else if (code === "code_hidden") askForCode("Only the game's host can add a TV now. Ask them.");
  else if (code === "session_ended") askForCode("That game has ended.");
  else if (code === "forbidden") askForCode("Only the game's host can put it on a TV.");
  else if (status === 429) askForCode(`Too many tries. Wait ${retryAfter || "a few"} s.`);
  else if (status && status < 500) askForCode(message);
  else askForCode("The server cannot be reached. Check your Wi-Fi and try again.");
}

byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  offer(tidy(field.value)).catch(explain);
});

const scanned = tidy(new URLSearchParams(location.search).get("code") || "");
if (scanned) offer(scanned).catch(explain);
else askForCode();
