// Asks the broker about the session that is showing, and ends the showing if there is none.
import { Backoff } from "../../sdk/internal/receiver-api/http.js";
import { getSession, isRefusal } from "../common/broker.js";
import { showNotice } from "../common/notice.js";
import { pause } from "../common/pause.js";

/** @import { Link } from "./link.js" */
/** @import { Showing } from "./showing.js" */

const RECHECK_MS = 3000;

/** The live session, or nothing once the showing is over. @param {Showing} showing */
export function findSession(showing) {
  showNotice({ title: "Connecting…", busy: true });
  const detail = "The server is not answering. This page keeps trying.";
  return ask(showing, () => showNotice({ title: "Connecting…", detail, busy: true }));
}

/** For a TV that cannot show its session, and so has no socket to hear its end on. @param {Showing} showing */
export async function watchForEnd(showing) {
  do await pause(RECHECK_MS);
  while (await ask(showing));
}

/** Why the broker turns this link away. Null if it does not, or cannot say. @param {Link} link */
export function findRefusal(link) {
  return lookUp(link).then(
    ({ refusal }) => refusal || null,
    () => null,
  );
}

/** Asks until the broker answers. @param {Showing} showing */
async function ask(showing, onSilence = () => {}) {
  const backoff = new Backoff();
  while (!showing.over) {
    const answer = await lookUp(showing.link).catch(() => null);
    if (answer && answer.refusal) showing.end(answer.refusal);
    if (showing.over) break;
    if (answer) return answer.session;
    if (!backoff.attempts) onSilence();
    await pause(backoff.next());
  }
  return undefined;
}

/**
 * Rejects if the broker is down or busy.
 * @param {Link} link
 * @returns {Promise<{ session?: import("../common/broker.js").Session, refusal?: string }>}
 */
async function lookUp({ sessionId, token }) {
  try {
    const session = await getSession(sessionId, token);
    const refusal = session.endReason || (session.joinCode ? "" : "invalid_auth");
    return refusal ? { refusal } : { session };
  } catch (/** @type {any} */ error) {
    if (!isRefusal(error)) throw error;
    return { refusal: error.code === "session_not_found" ? error.code : "invalid_auth" };
  }
}
