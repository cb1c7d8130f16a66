// A cloud-rendered session: a renderer is its screen, and this page plays the video.
import { Backoff } from "../../sdk/internal/receiver-api/http.js";
import { Viewer } from "../../sdk/internal/receiver-api/viewer.js";
import { openStream } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { sleep } from "../common/sleep.js";
import { describeError } from "./errors.js";
import { focusGame } from "./focus.js";
import { Lobby } from "./lobby.js";
import { findSession, watchForEnd } from "./session.js";
import { RECONNECTING, setToast } from "./toast.js";

/** @import { ActiveSession } from "./active-session.js" */
/** @import { StreamFailure } from "./errors.js" */

/** A stream that lasted this long was sound, so the next need not wait for earlier failures. */
const STEADY_MS = 60000;
/** The session is over, or this link is no longer good for it. */
const SHUT_OUT = ["session_ended", "session_not_found", "invalid_auth"];

const stage = byId("stream");

/** @param {ActiveSession} active @param {import("../common/broker.js").Session} session */
export async function castFromCloud(active, session) {
  const lobby = new Lobby(session);
  /** @type {Viewer | undefined} */
  let viewer;
  active.onEnd(() => {
    if (viewer) viewer.close();
    lobby.remove();
    stage.hidden = byId("loading").hidden = true;
  });
  stage.hidden = byId("loading").hidden = false;
  hideNotice();

  // Each try starts a Chromium, so a game that keeps failing is tried less and less often.
  const backoff = new Backoff({ firstMs: 1000, maxMs: 60000 });
  for (;;) {
    const address = await waitForStream(active);
    if (active.over) return;
    if (!address) break;
    const startedAt = Date.now();
    viewer = new Viewer(stage, { soundHint: "" }, (frame) => followLobby(lobby, frame));
    const failure = await watch(viewer, address);
    if (!failure || active.over) continue;
    report(failure);
    if (failure.code === "unsupported") return watchForEnd(active);
    if (failure.code !== "failed" || Date.now() - startedAt > STEADY_MS) backoff.reset();
    await sleep(backoff.next());
  }
  // The session's record says why it ended.
  if (await findSession(active)) active.end("invalid_auth");
}

/** Asks until the broker gives a stream. Null if it never will. @param {ActiveSession} active */
async function waitForStream(active) {
  const backoff = new Backoff();
  while (!active.over) {
    try {
      const address = await openStream(active.link.sessionId, active.link.token);
      if (!active.over) setToast("connection", "");
      return address;
    } catch (/** @type {any} */ error) {
      if (active.over || SHUT_OUT.includes(error.code)) break;
      report(error.status ? error : { code: "interrupted", message: error.message });
      await sleep(backoff.next());
    }
  }
  return null;
}

/** @param {Lobby} lobby @param {any} frame The stream's `lobby` frame. */
function followLobby(lobby, { players, visible, room, pausedBy, waitingFor }) {
  // A worker of an earlier release names only one.
  lobby.update({ players, room, waitingFor: waitingFor || (pausedBy ? [pausedBy] : []) });
  lobby.setExpanded(visible);
}

/**
 * Plays one stream to its end.
 * @param {Viewer} viewer @param {import("../../sdk/internal/receiver-api/viewer.js").Address} address
 * @returns {Promise<StreamFailure | null>} Null if it ran its course.
 */
async function watch(viewer, address) {
  viewer.events.on("ready", () => {
    hideNotice();
    stage.classList.add("playing");
    focusGame(viewer.view);
  });
  viewer.events.on("state", ({ status, soundBlocked }) => {
    setToast("connection", status === "reconnecting" ? RECONNECTING : "");
    byId("muted").hidden = !soundBlocked;
  });
  const failure = await new Promise((resolve) => {
    viewer.events.on("error", resolve);
    viewer.events.on("state", ({ status }) => status === "ended" && resolve(null));
    viewer.connect(address);
  });
  viewer.close();
  stage.classList.remove("playing");
  return failure;
}

/** @param {StreamFailure} failure */
function report(failure) {
  const notice = describeError(failure);
  if (notice) return showNotice(notice);
  hideNotice();
  setToast("connection", RECONNECTING);
}
