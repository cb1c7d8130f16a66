// Shows a pairing code until a host claims it.
import { Backoff, apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";
import { load, store } from "../../sdk/internal/receiver-api/page.js";
import { asSentence } from "../cast/errors.js";
import { focusButton } from "../cast/remote.js";
import { brokerUrl, isRefusal } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { sleep } from "../common/sleep.js";
import { longPoll } from "./long-poll.js";

/** @typedef {{ pairingCode: string, pairUrl: string, pairingToken: string }} Pairing */

const KEPT_PAIRING = "tv:pairing";
const PAIRING_URL = apiUrl(brokerUrl, "/cast/pairing");

const panel = byId("pairing");
const qr = /** @type {HTMLImageElement} */ (byId("pairing-qr"));

/** It is also stored, so that a reload shows the same code. @type {Pairing | null} */
let kept = load(KEPT_PAIRING);

/** @param {Pairing | null} pairing */
function storePairing(pairing) {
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
    // The next poll then finds the code gone, unless a host has claimed it first.
    byId("new-code").onclick = () =>
      callApi("DELETE", PAIRING_URL, { token: pairing.pairingToken }).then(
        poll.cancel,
        poll.cancel,
      );
    showCode(pairing);
    try {
      const news = await poll.reply;
      backoff.reset();
      if (!news || news.status !== "paired") continue;
      storePairing(null);
      hideCode();
      return news.receiverUrl;
    } catch (/** @type {any} */ error) {
      // It has expired or been given up, or the broker has restarted without it.
      if (isRefusal(error)) storePairing(null);
      await sleep(backoff.next());
    }
  }
}

/** Waits until the broker serves, as a code is no use before. @returns {Promise<Pairing>} */
async function obtainPairing() {
  const backoff = new Backoff();
  for (;;) {
    try {
      if (kept) await waitForBroker();
      const pairing = kept || (await callApi("POST", PAIRING_URL));
      storePairing(pairing);
      return pairing;
    } catch (/** @type {any} */ error) {
      if (!backoff.attempts || error.status) showError(error);
      await sleep(Math.max(backoff.next(), (error.retryAfter || 0) * 1000));
    }
  }
}

async function waitForBroker() {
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
function showError({ status, message }) {
  hideCode();
  const cause = status && status < 500 ? message : "The server is not answering.";
  showNotice({
    title: "Connecting…",
    detail: `${asSentence(cause)} This page keeps trying.`,
    busy: true,
  });
}
