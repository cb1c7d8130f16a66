// Asks the broker about the session that is showing, and ends the showing if there is none.
import { Backoff } from "../../sdk/internal/receiver-api/http.js";
import { getSession, isRefusal } from "../common/broker.js";
import { showNotice } from "../common/notice.js";
import { sleep } from "../common/sleep.js";

/** @import { Link } from "./link.js" */
/** @import { ActiveSession } from "./active-session.js" */

const RECHECK_MS = 3000;

/** The live session, or nothing once the showing is over. @param {ActiveSession} active */
export function findSession(active) {
  showNotice({ title: "Connecting…", busy: true });
  const detail = "The server is not answering. This page keeps trying.";
  return ask(active, () => showNotice({ title: "Connecting…", detail, busy: true }));
}

/** For a TV that cannot show its session, and so has no socket to hear its end on. @param {ActiveSession} active */
export async function watchForEnd(active) {
  do await sleep(RECHECK_MS);
  while (await ask(active));
}

/** Why the broker turns this link away. Null if it does not, or cannot say. @param {Link} link */
export function findRefusal(link) {
  return lookUp(link).then(
    ({ refusal }) => refusal || null,
    () => null,
  );
}

/** Asks until the broker answers. @param {ActiveSession} active */
async function ask(active, onSilence = () => {}) {
  const backoff = new Backoff();
  while (!active.over) {
    const answer = await lookUp(active.link).catch(() => null);
    if (answer && answer.refusal) active.end(answer.refusal);
    if (active.over) break;
    if (answer) return answer.session;
    if (!backoff.attempts) onSilence();
    await sleep(backoff.next());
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
    if (error.code === "session_not_found") return { refusal: error.code };
    // The API has one code for a bad token, and its message tells a revoked one.
    return { refusal: /\brevoked\b/.test(error.message) ? "revoked" : "invalid_auth" };
  }
}
