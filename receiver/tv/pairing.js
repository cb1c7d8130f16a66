// Shows a pairing code until a host claims it.
import { Backoff, apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";
import { load, store } from "../../sdk/internal/receiver-api/page.js";
import { focusButton } from "../cast/remote.js";
import { asSentence } from "../cast/troubles.js";
import { brokerUrl, isRefusal } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { pause } from "../common/pause.js";
import { longPoll } from "./long-poll.js";

/** @typedef {{ pairingCode: string, pairUrl: string, pairingToken: string }} Pairing */

const KEPT_PAIRING = "tv:pairing";
const PAIRING_URL = apiUrl(brokerUrl, "/cast/pairing");

const panel = byId("pairing");
const qr = /** @type {HTMLImageElement} */ (byId("pairing-qr"));

/** It is also stored, so that a reload shows the same code. @type {Pairing | null} */
let kept = load(KEPT_PAIRING);

/** @param {Pairing | null} pairing */
function keep(pairing) {
  kept = pairing;
  store(KEPT_PAIRING, pairing);
}

/** @returns {Promise<string>} The receiverUrl of the session that claimed this TV. */
export async function pair() {
  const backoff = new Backoff();
  showNotice({ title: "Connecting…", busy: true });
  for (;;) {
    const pairing = await obtainPairing();
    const poll = longPoll(PAIRING_URL, pairing.pairingToken);
    byId("new-code").onclick = () => {
      keep(null);
      poll.cancel();
    };
    showCode(pairing);
    try {
      const news = await poll.reply;
      backoff.reset();
      if (!news || news.status !== "paired") continue;
      keep(null);
      hideCode();
      return news.receiverUrl;
    } catch (/** @type {any} */ error) {
      // It has expired, or the broker has restarted without it.
      if (isRefusal(error)) keep(null);
      await pause(backoff.next());
    }
  }
}

/** Waits until the broker serves, as a code is no use before. @returns {Promise<Pairing>} */
async function obtainPairing() {
  const backoff = new Backoff();
  for (;;) {
    try {
      if (kept) await expectBroker();
      const pairing = kept || (await callApi("POST", PAIRING_URL));
      keep(pairing);
      return pairing;
    } catch (/** @type {any} */ error) {
      if (!backoff.attempts || error.status) showTrouble(error);
      await pause(Math.max(backoff.next(), (error.retryAfter || 0) * 1000));
    }
  }
}

async function expectBroker() {
  const { ok } = await fetch(`${brokerUrl}healthz`);
  if (!ok) throw new Error("The broker is not serving.");
}

/** @param {Pairing} pairing */
function showCode({ pairingCode, pairUrl }) {
  const { host, pathname } = new URL(pairUrl);
  const source = `tv/qr.svg?code=${encodeURIComponent(pairingCode)}`;
  if (qr.getAttribute("src") !== source || !qr.naturalWidth) qr.src = source;
  byId("pairing-code").textContent = pairingCode;
  byId("pairing-address").textContent = host + pathname;
  hideNotice();
  panel.hidden = false;
  focusButton(0);
}

function hideCode() {
  panel.hidden = true;
  byId("pairing-code").textContent = "";
}

/** @param {{ status: number, message: string }} error */
function showTrouble({ status, message }) {
  hideCode();
  const cause = status && status < 500 ? message : "The server is not answering.";
  showNotice({
    title: "Connecting…",
    detail: `${asSentence(cause)} This page keeps trying.`,
    busy: true,
  });
}
