// The session that this page's link names.
import { Backoff } from "../../sdk/internal/backoff.js";
import { getSession, isRefusal } from "../common/broker.js";
import { describeEnding } from "../common/endings.js";
import { showNotice } from "../common/notice.js";

export const sessionId = new URLSearchParams(location.search).get("session") || "";
export const token = new URLSearchParams(location.hash.slice(1)).get("token") || "";

/** The session as this page first found it. */
export const admission = findSession();

/** The live session, or null once a notice says why there is none. */
export async function findSession() {
  if (!sessionId || !token) {
    const detail =
      "Open the whole TV link that the game gave, with its ?session= and #token= parts.";
    showNotice({ title: "This link is incomplete", detail });
    return null;
  }

  showNotice({ title: "Connecting…", busy: true });
  let reason = "invalid_auth";
  try {
    const session = await waitForSession();
    if (session.joinCode) return session;
    if (session.endReason) reason = session.endReason;
  } catch (/** @type {any} */ refusal) {
    if (refusal.code === "session_not_found") reason = refusal.code;
  }
  showNotice(describeEnding(reason));
  return null;
}

/** Asks until the broker answers; throws only if it refuses. */
async function waitForSession() {
  const backoff = new Backoff();
  for (;;) {
    try {
      return await getSession(sessionId, token);
    } catch (/** @type {any} */ error) {
      if (isRefusal(error)) throw error;
      const detail = "The server is not answering. This page keeps trying.";
      if (!backoff.attempts) showNotice({ title: "Connecting…", detail, busy: true });
      await new Promise((resolve) => setTimeout(resolve, backoff.next()));
    }
  }
}
