// The one standing session of `castbroker dev`.
import { callApi } from "../../sdk/internal/receiver-api/http.js";
import { load, store } from "../../sdk/internal/receiver-api/page.js";
import { brokerUrl, getSession } from "../common/broker.js";
import { ignoreRefusal } from "./parts.js";

/** @typedef {{ sessionId: string, receiverUrl: string, receiverToken: string }} Party */

const KEPT_PARTY = "simulator:party";

/** Null once it has ended, or its link is revoked. @param {Party} party */
export async function liveSession({ sessionId, receiverToken }) {
  const session = await getSession(sessionId, receiverToken).catch(ignoreRefusal);
  return session && session.status !== "terminated" ? session : null;
}

/** The broker makes a new session once the last has ended. @returns {Promise<Party>} */
export async function findParty() {
  // While the code is hidden, the broker gives no links, so only a tab that has one gets in.
  const kept = load(KEPT_PARTY);
  if (kept && (await liveSession(kept))) return kept;
  const party = await callApi("GET", `${brokerUrl}party`);
  store(KEPT_PARTY, party);
  return party;
}

/** Ends the session for everyone in it. */
export function endParty() {
  return callApi("POST", `${brokerUrl}party/new`, { body: {} });
}
