// Puts a session on the TV: frames its game, or plays its stream.
import { sleep } from "../common/sleep.js";
import { castLocally } from "./local.js";
import { findSession } from "./session.js";
import { clearToasts } from "./toast.js";

/** @import { Session } from "../common/broker.js" */
/** @import { ActiveSession } from "./active-session.js" */

const RELOAD_AFTER_MS = 3000;

/** @param {ActiveSession} active */
export async function show(active) {
  const session = await findSession(active);
  if (!session) return;
  active.onEnd(clearToasts);
  if (session.render === "cloud") loadCloud(active, session);
  else castLocally(active, session);
}

/** Most sessions need none of the stream client. @param {ActiveSession} active @param {Session} session */
async function loadCloud(active, session) {
  const cloud = await import("./cloud.js").catch(() => null);
  if (active.over) return;
  if (cloud) return cloud.castFromCloud(active, session);
  // A page never fetches a failed module again, so it reloads once the broker answers.
  await sleep(RELOAD_AFTER_MS);
  if (!active.over && (await findSession(active))) location.reload();
}
