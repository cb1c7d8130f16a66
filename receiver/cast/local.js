// A session that the TV draws itself: this page holds the screen's socket and frames the game.
import { hostGame } from "../../sdk/internal/host.js";
import { connectScreen } from "../../sdk/screen.js";
import { byId } from "../common/dom.js";
import { describeEnding } from "../common/endings.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { Lobby } from "./lobby.js";
import { RECONNECTING, setToast } from "./toast.js";

/** @import { Screen } from "../../sdk/screen.js" */

const GAME_PATIENCE_MS = 10000;
/** A game with no SDK never answers and may be playing well, so the warning cannot stay for good. */
const SILENCE_WARNING_MS = 60000;
/** Errors that keep the socket from opening. Others are the game's to handle. */
const BLOCKING_ERRORS = ["upgrade_required", "too_many_screens"];

const frame = /** @type {HTMLIFrameElement} */ (byId("game"));

/** @param {import("../common/broker.js").Session} session */
export function castLocally(session) {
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
    setToast("connection", status === "reconnecting" ? RECONNECTING : "");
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
