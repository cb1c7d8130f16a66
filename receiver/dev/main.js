// The simulator of `castbroker dev`: the TV and several phones, on its one standing session.
import { load, store } from "../../sdk/internal/receiver-api/page.js";
import { byId } from "../common/dom.js";
import { sleep } from "../common/sleep.js";
import { onClose } from "./closing.js";
import { fitDevices } from "./fit.js";
import { LANES, PERFECT } from "./lane.js";
import { showPage } from "./parts.js";
import { endParty, findParty, liveSession } from "./party.js";
import { Phone } from "./phone.js";

/** @import { PhoneRecord } from "./phone.js" */
/** @import { Party } from "./party.js" */

const MAX_PHONES = 16;
const FIRST_PHONES = 2;
const POLL_MS = 1000;
const FOCUS_POLL_MS = 150;
const MEMORY = "simulator";
const BROKER_DOWN = "castbroker dev is not answering. This page keeps trying.";
const CODE_HIDDEN =
  "The host has hidden this room's code. Ask them to show it, or start a new room.";

const addButton = /** @type {HTMLButtonElement} */ (byId("add"));
const newRoomButton = /** @type {HTMLButtonElement} */ (byId("new-room"));
/** @type {Phone[]} */
let phones = [];
/** @type {Party | null} */
let party = null;
let seating = Promise.resolve();

/** @param {string} text */
function showStatus(text) {
  if (byId("problem").textContent !== text) byId("problem").textContent = text;
}

/** @param {{ status?: number, code?: string, message: string }} error */
function complain({ status, code, message }) {
  showStatus(status === 0 ? BROKER_DOWN : code === "code_hidden" ? CODE_HIDDEN : message);
}

function onChange() {
  const records = phones.map(({ record }) => record);
  store(MEMORY, records);
  addButton.disabled = !party || phones.length >= MAX_PHONES;
  fitDevices();
}

/** @returns {PhoneRecord} */
function newRecord() {
  let number = 1;
  while (phones.some(({ record }) => record.name === `Phone ${number}`)) number++;
  // At random, so that two simulators seldom share one.
  let lane = Math.floor(Math.random() * LANES);
  while (phones.some(({ record }) => record.lane === lane)) lane = (lane + 1) % LANES;
  return { name: `Phone ${number}`, lane, landscape: false, conditions: PERFECT, seat: null };
}

/** @param {PhoneRecord} record */
function addPhone(record) {
  const phone = new Phone(record, { onChange, onRejoin: seat, onRemove: remove });
  phones.push(phone);
  byId("phones").append(phone.element);
  byId("lanes").append(phone.lane.element);
  onChange();
  return phone;
}

/** Phones are seated in turn, so the first is the host and none joins twice. @param {Phone} phone */
function seat(phone) {
  return (seating = seating
    .then(() => seatNow(phone))
    .catch(complain)
    .then(onChange));
}

/** @param {Phone} phone */
async function seatNow(phone) {
  if (!party || !phones.includes(phone)) return;
  showStatus("");
  const held = phone.record.seat;
  if (held && held.sessionId === party.sessionId && (await phone.hasSeat())) return phone.load();
  await phone.join(findCode);
  if (!phones.includes(phone)) await phone.remove();
}

/** Asked afresh, as the host may have renewed it. */
async function findCode() {
  const session = party && (await liveSession(party));
  if (!session) throw new Error("The room has ended.");
  return session.joinCode;
}

/** @param {Phone} phone */
function remove(phone) {
  phones = phones.filter((other) => other !== phone);
  phone.remove().catch(complain);
  onChange();
  addButton.focus();
}

function loadTv() {
  if (party) showPage(byId("tv"), { title: "The TV", name: "tv", url: party.receiverUrl });
}

/** Puts every device on the standing session. */
async function enterParty() {
  party = await findParty();
  showStatus("");
  loadTv();
  onChange();
  await Promise.all(phones.map(seat));
}

async function followParty() {
  const session = party && (await liveSession(party));
  if (!session) return enterParty();
  if (byId("problem").textContent === BROKER_DOWN) showStatus("");
  if (byId("game-url").textContent !== session.gameUrl) {
    byId("game-url").textContent = session.gameUrl;
  }
  await Promise.all(phones.map((phone) => phone.follow(session.players)));
}

async function run() {
  for (;;) {
    await followParty().catch(complain);
    await sleep(POLL_MS);
  }
}

/** No event tells a page that the focus went from one of its frames to another. */
function markFocus() {
  for (const glass of document.querySelectorAll(".glass")) {
    glass.classList.toggle("has-keys", glass.contains(document.activeElement));
  }
}

addButton.onclick = () => seat(addPhone(newRecord()));
newRoomButton.onclick = async () => {
  newRoomButton.disabled = true;
  await endParty().catch(complain);
  // By then the devices have moved, and a double click is over.
  await sleep(POLL_MS);
  newRoomButton.disabled = false;
};
byId("reload-tv").onclick = loadTv;
byId("reload").onclick = () => {
  loadTv();
  for (const phone of phones) phone.load();
};
addEventListener("resize", fitDevices);
onClose(() => {
  for (const phone of phones) phone.leave().catch(() => {});
  onChange();
});
setInterval(markFocus, FOCUS_POLL_MS);

const remembered = load(MEMORY);
if (remembered) remembered.forEach(addPhone);
else while (phones.length < FIRST_PHONES) addPhone(newRecord());
run();
