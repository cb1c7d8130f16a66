// The TV page: holds the screen's socket, frames the game and draws the lobby over it.
import { Backoff } from "../../sdk/internal/backoff.js";
import { hostGame } from "../../sdk/internal/host.js";
import { connectScreen } from "../../sdk/screen.js";
import { getSession, isRefusal } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { describeEnding } from "../common/endings.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { keepAwake } from "../common/wake-lock.js";
import { Lobby } from "./lobby.js";
import { setToast } from "./toast.js";

/** @import { Screen } from "../../sdk/screen.js" */

const GAME_PATIENCE_MS = 10000;
/** A game with no SDK never answers and may be playing well, so the warning cannot stay for good. */
const SILENCE_WARNING_MS = 60000;
/** Errors that keep the socket from opening. Others are the game's to handle. */
const BLOCKING_ERRORS = ["upgrade_required", "too_many_screens"];

const frame = /** @type {HTMLIFrameElement} */ (byId("game"));

async function start() {
  const sessionId = new URLSearchParams(location.search).get("session");
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!sessionId || !token) {
    const detail =
      "Open the whole TV link that the game gave, with its ?session= and #token= parts.";
    return showNotice({ title: "This link is incomplete", detail });
  }

  showNotice({ title: "Connecting…", busy: true });
  let session;
  try {
    session = await waitForSession(sessionId, token);
  } catch (/** @type {any} */ refusal) {
    return showNotice(
      describeEnding(refusal.code === "session_not_found" ? refusal.code : "invalid_auth"),
    );
  }
  if (session.status === "terminated") return showNotice(describeEnding("session_ended"));
  if (!session.joinCode) return showNotice(describeEnding("invalid_auth"));
  if (isMixedContent(new URL(session.gameUrl))) {
    const detail = `Browsers block ${session.gameUrl} inside an HTTPS page. Serve the game over HTTPS, and use that address as gameUrl.`;
    return showNotice({ title: "The game needs HTTPS", detail });
  }

  const screen = connectScreen({ receiverUrl: location.href });
  const lobby = new Lobby(session);
  document.body.append(lobby.element);
  screen.on("ready", () => lobby.showPlayers(screen.players));
  screen.on("player", () => lobby.showPlayers(screen.players));
  reportConnection(screen, lobby);
  frameGame(screen, lobby, new URL(session.gameUrl));
  keepAwake();
}

/** Asks until the broker answers; throws only if it refuses. @param {string} sessionId @param {string} token */
async function waitForSession(sessionId, token) {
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

/** @param {URL} game */
function isMixedContent({ protocol, hostname }) {
  const loopback = /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)$/.test(hostname);
  return location.protocol === "https:" && protocol === "http:" && !loopback;
}

/** @param {Screen} screen @param {Lobby} lobby */
function reportConnection(screen, lobby) {
  screen.on("ready", hideNotice);
  screen.on("status", (status) => {
    setToast("connection", status === "reconnecting" ? "Reconnecting to the server…" : "");
  });
  screen.on("error", ({ code, message }) => {
    if (!BLOCKING_ERRORS.includes(code)) return;
    showNotice({ title: "The TV cannot connect", detail: message, busy: true });
  });
  screen.on("ended", ({ reason }) => {
    // Removing the frame also silences the game.
    frame.remove();
    lobby.element.remove();
    showNotice(describeEnding(reason));
  });
}

/** @param {Screen} screen @param {Lobby} lobby @param {URL} gameUrl */
function frameGame(screen, lobby, gameUrl) {
  // Until the game says what it wants, the first input is the sign that play has begun.
  const stopGuessing = screen.on("input", () => lobby.setExpanded(false));

  // A page that refuses framing loads like any other, so its silence is all there is to go by.
  const silence = setTimeout(() => {
    const cure =
      "It must load, allow framing (X-Frame-Options, frame-ancestors) and call connectScreen().";
    setToast("game", `The game at ${gameUrl.host} has not answered. ${cure}`);
    setTimeout(() => setToast("game", ""), SILENCE_WARNING_MS);
  }, GAME_PATIENCE_MS);

  hostGame(screen, frame, {
    origin: gameUrl.origin,
    onLobby(visible) {
      stopGuessing();
      lobby.setExpanded(visible);
    },
    onGameReady() {
      clearTimeout(silence);
      setToast("game", "");
    },
  });
  frame.addEventListener("load", () => {
    frame.classList.add("loaded");
    // So that the remote's keys reach the game.
    frame.focus();
  });
  frame.src = gameUrl.href;
  frame.hidden = false;
}

// A corrected link may differ only in its fragment, which alone loads nothing.
window.addEventListener("hashchange", () => location.reload());
start();
