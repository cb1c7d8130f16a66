// Thin Ice on a phone: the controls that the TV declares, amid what the TV says of the game.
import { mountHostPanel, mountLayout } from "../../../sdk/layout.js";
import { connectPlayer } from "../../../sdk/player.js";
import { NO_TV, audienceNews, endingNews, gameNews, scoreLine } from "./news.js";

/** @import { Player } from "../../../sdk/player.js" */
/** @import { Cue, PhoneState } from "../tv/phones.js" */

const BROKER_URL = "../../";
const JOIN_PAGE = `${BROKER_URL}join`;
const CONNECTION = {
  connecting: "Connecting…",
  connected: "Connected",
  reconnecting: "Reconnecting…",
  ended: "Disconnected",
};

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** A screen reader says the same words again if they are written again. @param {string} id @param {string} text */
function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** @param {Player} player */
function play(player) {
  /** @param {string} id */
  function tap(id) {
    player.button(id, true);
    player.button(id, false);
  }
  mountLayout(byId("pad"), player);
  mountHostPanel(byId("hosting"), player, { brokerUrl: BROKER_URL });
  byId("start").onclick = () => tap("start");
  byId("bots").onclick = () => tap("select");
  // `confirm()` would freeze the page, and the game would pause for everyone.
  byId("leave").onclick = () => /** @type {HTMLDialogElement} */ (byId("leaving")).showModal();
  byId("really-leave").onclick = () => player.leave();

  const refresh = () => show(player);
  player.on("ready", refresh);
  player.on("status", refresh);
  player.on("state", refresh);
  player.on("audience", refresh);
  player.on("screens", refresh);
  player.on("player", refresh);
  player.on("message", flash);
  player.on("error", ({ message }) => {
    if (player.status !== "connected") showNews(["Cannot connect", message]);
  });
  let wasConnected = false;
  player.on("status", (status) => {
    if (status !== "ended") wasConnected = status === "connected";
  });
  player.on("ended", ({ reason }) => {
    showEnding(endingNews(reason, wasConnected), reason === "replaced");
  });
}

/** @param {Player} player */
function show(player) {
  document.body.dataset.status = player.status;
  write("connection", CONNECTION[player.status]);
  if (player.status !== "connected") return;
  byId("name").textContent = player.name;
  document.body.style.setProperty("--color", player.color);
  const state = /** @type {PhoneState | null} */ (player.state);
  // The room keeps the state of a TV that has gone, so that alone is no sign of a game.
  const isLive = state !== null && player.screens > 0 && !player.audience;
  const me = isLive && state.players.find(({ id }) => id === player.id);
  document.body.classList.toggle("idle", !me);
  if (!state || !me) {
    byId("start").hidden = byId("bots").hidden = true;
    return showNews(player.audience ? audienceNews(player.audience) : NO_TV);
  }
  const { phase, leader, bots } = state;
  const awaited = state.awaited.length > 0;
  const leads = leader !== null && leader.id === me.id;
  document.body.dataset.phase = phase;
  showNews(gameNews(state, me, player.isHost));
  byId("score").textContent = phase === "lobby" ? "" : scoreLine(me);
  const start = awaited ? "Play on" : phase === "podium" ? "Play again" : "Start";
  byId("start").hidden = !leads || !(awaited || phase === "lobby" || phase === "podium");
  byId("start").textContent = start;
  byId("bots").hidden = !leads || phase !== "lobby";
  byId("bots").textContent = bots ? "Bots: on" : "Bots: off";
}

/** @param {[string, string]} news */
function showNews([headline, advice]) {
  write("headline", headline);
  write("advice", advice);
}

/** @param {[string, string]} news @param {boolean} seatIsElsewhere */
function showEnding(news, seatIsElsewhere) {
  document.body.dataset.status = "ended";
  document.body.classList.add("idle");
  write("connection", CONNECTION.ended);
  showNews(news);
  byId("start").hidden = byId("bots").hidden = true;
  byId("resume").hidden = !seatIsElsewhere;
  byId("resume").onclick = () => location.reload();
  byId("rejoin").hidden = false;
  byId("rejoin").textContent = seatIsElsewhere ? "Join as another player" : "Join a game";
  byId("rejoin").onclick = () =>
    location.replace(seatIsElsewhere ? `${JOIN_PAGE}?seat=new` : JOIN_PAGE);
}

/** @param {Cue} message */
function flash({ cue, cooldown }) {
  if (cue === "dash" || cue === "throw") {
    const button = document.querySelector("[data-button=a]");
    if (button) button.animate({ backgroundSize: ["100% 100%", "100% 0"] }, cooldown * 1000);
  } else {
    document.body.animate(
      [
        { backgroundColor: cue === "splash" ? "#3d8fc9" : "#2a6cab" },
        { backgroundColor: "#0d3b66" },
      ],
      350,
    );
  }
}

try {
  play(connectPlayer());
} catch (noSeat) {
  showEnding(["Join a game first", "Scan the QR code on the TV, or enter its code."], false);
}
