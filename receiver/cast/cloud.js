// A cloud-rendered session: a renderer is its screen, and this page plays the video.
import { Backoff } from "../../sdk/internal/backoff.js";
import { Viewer } from "../../sdk/stream/viewer.js";
import { openStream } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { Lobby } from "./lobby.js";
import { admission, findSession, sessionId, token } from "./session.js";
import { RECONNECTING, setToast } from "./toast.js";
import { describeTrouble } from "./troubles.js";

/** @import { Trouble } from "./troubles.js" */

/** A stream that lasted this long was sound, so the next need not wait for earlier failures. */
const STEADY_MS = 60000;
/** The session is over, or this link is no longer good for it. */
const SHUT_OUT = ["session_ended", "session_not_found", "invalid_auth"];

const stage = byId("stream");

/** @param {import("../common/broker.js").Session} session */
async function cast(session) {
  const lobby = new Lobby(session);
  document.body.append(lobby.element);
  stage.hidden = false;
  hideNotice();

  // Each try starts a Chromium, so a game that keeps failing is tried less and less often.
  const backoff = new Backoff({ firstMs: 1000, maxMs: 60000 });
  for (;;) {
    const address = await waitForStream();
    if (!address) break;
    const startedAt = Date.now();
    const trouble = await watch(address, lobby);
    if (!trouble) continue;
    report(trouble);
    if (trouble.code === "unsupported") return;
    if (trouble.code !== "failed" || Date.now() - startedAt > STEADY_MS) backoff.reset();
    await pause(backoff.next());
  }
  lobby.element.remove();
  setToast("connection", "");
  await findSession();
}

/** Asks until the broker gives a stream. Null if it never will. */
async function waitForStream() {
  const backoff = new Backoff();
  for (;;) {
    try {
      const address = await openStream(sessionId, token);
      setToast("connection", "");
      return address;
    } catch (/** @type {any} */ error) {
      if (SHUT_OUT.includes(error.code)) return null;
      report(error.status ? error : { code: "interrupted", message: error.message });
      await pause(backoff.next());
    }
  }
}

/**
 * Plays one stream to its end.
 * @param {import("../../sdk/stream/types.js").Address} address @param {Lobby} lobby
 * @returns {Promise<Trouble | null>} Null if it ran its course.
 */
async function watch(address, lobby) {
  const viewer = new Viewer(stage, { soundHint: "" }, ({ players, visible }) => {
    lobby.showPlayers(players);
    lobby.setExpanded(visible);
  });
  viewer.events.on("ready", () => {
    hideNotice();
    stage.classList.add("playing");
    // So that the remote's keys reach the game.
    viewer.view.focus();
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

/** @param {number} ms */
function pause(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

admission.then((session) => session && cast(session));
