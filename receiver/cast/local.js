// A session that the TV draws itself: this page holds the screen's socket and frames the game.
import { fallbackOf, hostGame } from "../../sdk/internal/receiver-api/embed.js";
import { connectScreen } from "../../sdk/screen.js";
import { byId, make } from "../common/dom.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { bridgeCastKit } from "./cast-kit.js";
import { focusGame } from "./focus.js";
import { watchGame } from "./game-watch.js";
import { Lobby } from "./lobby.js";
import { watchForEnd } from "./session.js";
import { RECONNECTING, setToast } from "./toast.js";

/** @import { Screen } from "../../sdk/screen.js" */
/** @import { ActiveSession } from "./active-session.js" */

/** Errors that keep the socket from opening. Others are the game's to handle. */
const BLOCKING_ERRORS = ["upgrade_required", "too_many_screens"];
/** The time that a game has to hear of the end before its frame goes. */
const LAST_WORDS_MS = 1000;

/** @param {ActiveSession} active @param {import("../common/broker.js").Session} session */
export function castLocally(active, session) {
  const gameUrl = new URL(session.gameUrl);
  if (isMixedContent(gameUrl)) {
    const detail = `Browsers block ${gameUrl} inside an HTTPS page. Serve the game over HTTPS, and use that address as gameUrl.`;
    showNotice({ title: "The game needs HTTPS", detail });
    watchForEnd(active);
    return;
  }

  // Unless the room has a node of its own, the address that served this page is the one known to work.
  const isSteered = fallbackOf(session.socketUrl) !== session.socketUrl;
  const socketUrl = isSteered ? session.socketUrl : undefined;
  const screen = connectScreen({ receiverUrl: active.link.href, socketUrl });
  const lobby = new Lobby(session);
  for (const name of /** @type {const} */ (["ready", "player", "room", "pause", "resume"])) {
    screen.on(name, () => lobby.update(screen));
  }
  screen.on("ended", ({ reason }) => active.end(reason));
  active.onEnd(() => {
    screen.close();
    lobby.remove();
  });
  reportConnection(screen);
  frameGame(active, screen, lobby, gameUrl);
}

/** @param {URL} game */
function isMixedContent({ protocol, hostname }) {
  const loopback = /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)$/.test(hostname);
  return location.protocol === "https:" && protocol === "http:" && !loopback;
}

/** @param {Screen} screen */
function reportConnection(screen) {
  screen.on("ready", () => {
    // Any other notice is about the game, which a new socket does not mend.
    if (document.querySelector("#notice.busy")) hideNotice();
  });
  screen.on("status", (status) => {
    setToast("connection", status === "reconnecting" ? RECONNECTING : "");
  });
  screen.on("error", ({ code, message }) => {
    if (!BLOCKING_ERRORS.includes(code)) return;
    showNotice({ title: "The TV cannot connect", detail: message, busy: true });
  });
}

/** @param {ActiveSession} active @param {Screen} screen @param {Lobby} lobby @param {URL} gameUrl */
function frameGame(active, screen, lobby, gameUrl) {
  const frame = make("iframe", { id: "game", title: "The game", src: gameUrl.href });
  frame.setAttribute("allow", "autoplay; fullscreen; gamepad");
  frame.addEventListener("load", () => {
    frame.classList.add("loaded");
    byId("loading").hidden = true;
    focusGame(frame);
  });

  // Until the game says what it wants, the first input is the sign that play has begun.
  const stopGuessing = screen.on("input", () => lobby.setExpanded(false));
  // A cast-kit game is connected before it is given any input that waited for it.
  active.onEnd(bridgeCastKit(screen, frame, gameUrl.origin));
  const hosting = hostGame(screen, frame, {
    origin: gameUrl.origin,
    onLobby(visible) {
      stopGuessing();
      lobby.setExpanded(visible);
    },
  });
  active.onEnd(watchGame(frame, gameUrl));
  active.onEnd(() => {
    hosting.close();
    frame.id = "";
    frame.hidden = byId("loading").hidden = true;
    // Removing the frame also silences the game.
    setTimeout(() => frame.remove(), LAST_WORDS_MS);
  });
  byId("loading").hidden = false;
  byId("stage").append(frame);
}
