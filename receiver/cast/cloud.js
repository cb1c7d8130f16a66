// A cloud-rendered session: a renderer is its screen, and this page plays the video.
import { Backoff } from "../../sdk/internal/receiver-api/http.js";
import { Viewer } from "../../sdk/internal/receiver-api/viewer.js";
import { openStream } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { pause } from "../common/pause.js";
import { focusGame } from "./focus.js";
import { Lobby } from "./lobby.js";
import { findSession, watchForEnd } from "./session.js";
import { RECONNECTING, setToast } from "./toast.js";
import { describeTrouble } from "./troubles.js";

/** @import { Showing } from "./showing.js" */
/** @import { Trouble } from "./troubles.js" */

/** A stream that lasted this long was sound, so the next need not wait for earlier failures. */
const STEADY_MS = 60000;
/** The session is over, or this link is no longer good for it. */
const SHUT_OUT = ["session_ended", "session_not_found", "invalid_auth"];

const stage = byId("stream");

/** @param {Showing} showing @param {import("../common/broker.js").Session} session */
export async function castFromCloud(showing, session) {
  const lobby = new Lobby(session);
  /** @type {Viewer | undefined} */
  let viewer;
  showing.onEnd(() => {
    if (viewer) viewer.close();
    lobby.remove();
    stage.hidden = byId("loading").hidden = true;
  });
  stage.hidden = byId("loading").hidden = false;
  hideNotice();

  // Each try starts a Chromium, so a game that keeps failing is tried less and less often.
  const backoff = new Backoff({ firstMs: 1000, maxMs: 60000 });
  for (;;) {
    const address = await waitForStream(showing);
    if (showing.over) return;
    if (!address) break;
    const startedAt = Date.now();
    viewer = new Viewer(stage, { soundHint: "" }, (frame) => followLobby(lobby, frame));
    const trouble = await watch(viewer, address);
    if (!trouble || showing.over) continue;
    report(trouble);
    if (trouble.code === "unsupported") return watchForEnd(showing);
    if (trouble.code !== "failed" || Date.now() - startedAt > STEADY_MS) backoff.reset();
    await pause(backoff.next());
  }
  // The session's record says why it ended.
  if (await findSession(showing)) showing.end("invalid_auth");
}

/** Asks until the broker gives a stream. Null if it never will. @param {Showing} showing */
async function waitForStream(showing) {
  const backoff = new Backoff();
  while (!showing.over) {
    try {
      const address = await openStream(showing.link.sessionId, showing.link.token);
      if (!showing.over) setToast("connection", "");
      return address;
    } catch (/** @type {any} */ error) {
      if (showing.over || SHUT_OUT.includes(error.code)) break;
      report(error.status ? error : { code: "interrupted", message: error.message });
      await pause(backoff.next());
    }
  }
  return null;
}

/** @param {Lobby} lobby @param {any} frame The stream's `lobby` frame. */
function followLobby(lobby, { players, visible, room, pausedBy }) {
  lobby.update({ players, room, pausedBy });
  lobby.setExpanded(visible);
}

/**
 * Plays one stream to its end.
 * @param {Viewer} viewer @param {import("../../sdk/internal/receiver-api/viewer.js").Address} address
 * @returns {Promise<Trouble | null>} Null if it ran its course.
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
  const trouble = await new Promise((resolve) => {
    viewer.events.on("error", resolve);
    viewer.events.on("state", ({ status }) => status === "ended" && resolve(null));
    viewer.connect(address);
  });
  viewer.close();
  stage.classList.remove("playing");
  return trouble;
}

/** @param {Trouble} trouble */
function report(trouble) {
  const notice = describeTrouble(trouble);
  if (notice) return showNotice(notice);
  hideNotice();
  setToast("connection", RECONNECTING);
}
