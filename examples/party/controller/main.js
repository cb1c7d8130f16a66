// Thin Ice on a phone: sends the stick and the button, and shows what the TV says back.
import { connectPlayer } from "../../../sdk/player.js";
import { bindButton, bindStick } from "./controls.js";
import { endingNews, gameNews, scoreLine } from "./news.js";

/** @import { Player } from "../../../sdk/player.js" */
/** @import { Cue, PhoneState } from "../tv/phones.js" */

const JOIN_PAGE = "../../join";
const CONNECTION = {
  connecting: "Connecting…",
  connected: "Connected",
  reconnecting: "Reconnecting…",
  ended: "Disconnected",
};
/** Vibration patterns, in milliseconds on and off. */
const BUZZES = {
  dash: 15,
  throw: 15,
  bump: 45,
  splash: [90, 50, 220],
  "knock-out": [30, 40, 30],
  giant: 70,
  turbo: 70,
  shock: 120,
};

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {Player} player */
function play(player) {
  /** @param {string} id */
  function tap(id) {
    player.button(id, true);
    player.button(id, false);
  }
  bindStick(byId("stick"), (x, y) => player.stick(x, y));
  bindButton(byId("action"), (pressed) => player.button("a", pressed));
  byId("start").onclick = () => tap("start");
  byId("bots").onclick = () => tap("select");
  byId("leave").onclick = () => confirm("Leave the game? Your score is lost.") && player.leave();

  const refresh = () => show(player);
  player.on("ready", refresh);
  player.on("status", refresh);
  player.on("state", refresh);
  player.on("message", feel);
  player.on("error", ({ message }) => {
    if (player.status !== "connected") showNews(["Cannot connect", message]);
  });
  player.on("ended", ({ reason }) => showEnding(endingNews(reason), reason === "replaced"));
  keepAwake();
}

/** A phone that dozes between rounds would lose its player the next one. */
function keepAwake() {
  byId("needs-https").hidden = isSecureContext;
  if (!navigator.wakeLock) return;
  const request = () => navigator.wakeLock.request("screen").catch(() => {});
  // The lock is lost each time the page is hidden, and Safari grants it only after a touch.
  document.addEventListener("visibilitychange", request);
  document.addEventListener("pointerup", request, { once: true });
  request();
}

/** @param {Player} player */
function show(player) {
  document.body.dataset.status = player.status;
  byId("connection").textContent = CONNECTION[player.status];
  if (player.status !== "connected") return;
  byId("name").textContent = player.name;
  document.body.style.setProperty("--color", player.color);

  const state = /** @type {PhoneState | null} */ (player.state);
  const me = state && state.players.find(({ id }) => id === player.id);
  if (!state || !me) {
    showNews(["Waiting for the TV", "The game starts once its TV link is open and in view."]);
    return;
  }
  const { phase, leader, bots } = state;
  const leads = leader !== null && leader.id === me.id;
  document.body.dataset.phase = phase;
  showNews(gameNews(state, me));
  byId("score").textContent = phase === "lobby" ? "" : scoreLine(me);
  byId("verb").textContent = phase === "playing" && !me.afloat ? "Throw" : "Dash";
  byId("start").hidden = !leads || (phase !== "lobby" && phase !== "podium");
  byId("start").textContent = phase === "podium" ? "Play again" : "Start";
  byId("bots").hidden = !leads || phase !== "lobby";
  byId("bots").textContent = bots ? "Bots: on" : "Bots: off";
}

/** @param {[string, string]} news */
function showNews([headline, advice]) {
  byId("headline").textContent = headline;
  byId("advice").textContent = advice;
}

/** @param {[string, string]} news @param {boolean} seatIsElsewhere */
function showEnding(news, seatIsElsewhere) {
  document.body.dataset.status = "ended";
  byId("connection").textContent = CONNECTION.ended;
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
function feel({ cue, cooldown }) {
  if (navigator.vibrate) navigator.vibrate(BUZZES[cue]);
  if (cue === "dash" || cue === "throw") {
    byId("charge").animate(
      [{ transform: "scaleY(1)" }, { transform: "scaleY(0)" }],
      cooldown * 1000,
    );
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
