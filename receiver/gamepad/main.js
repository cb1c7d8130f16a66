// The built-in gamepad, for games with no controller page of their own.
import { connectPlayer } from "../../sdk/player.js";
import { byId } from "../common/dom.js";
import { describeEnding } from "../common/endings.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { keepAwake } from "../common/wake-lock.js";
import { Button } from "../widgets/button.js";
import { Stick } from "../widgets/stick.js";
import { claimTouches } from "../widgets/surface.js";
import { bindKeyboard } from "./keyboard.js";

/** @import { Player } from "../../sdk/player.js" */

const CONNECTION = {
  connecting: "Connecting…",
  connected: "Connected",
  reconnecting: "Reconnecting…",
  ended: "Disconnected",
};
const TICK_MS = 10;

const goJoin = () => location.replace("join");

function start() {
  let player;
  try {
    player = connectPlayer();
  } catch (noSeat) {
    const detail = "Scan the QR code on the TV, or enter its code.";
    return showNotice({ title: "Join a game first", detail, actions: { "Enter a code": goJoin } });
  }
  bindControls(player);
  reportSeat(player);
  byId("leave").addEventListener("click", () => confirmLeaving(player));
  byId("needs-https").hidden = window.isSecureContext;
  keepAwake();
}

/** @param {Player} player */
function bindControls(player) {
  const pad = byId("pad");
  claimTouches(pad);
  const stick = new Stick(byId("stick"), (x, y) => player.stick(x, y));
  const buttons = new Map();
  for (const element of pad.querySelectorAll("button")) {
    const id = String(element.dataset.button);
    const button = new Button(element, (pressed) => {
      player.button(id, pressed);
      if (pressed && navigator.vibrate) navigator.vibrate(TICK_MS);
    });
    buttons.set(id, button);
  }
  bindKeyboard(stick, buttons);
}

/** @param {Player} player */
function reportSeat(player) {
  const refresh = () => {
    document.body.dataset.status = player.status;
    byId("connection").textContent = CONNECTION[player.status] + (player.isHost ? " · Host" : "");
    if (player.name) byId("name").textContent = player.name;
    if (player.color) document.body.style.setProperty("--color", player.color);
  };
  player.on("ready", refresh);
  player.on("status", refresh);
  player.on("player", refresh);

  player.on("ready", hideNotice);
  player.on("error", ({ code, message }) => {
    if (code === "upgrade_required")
      showNotice({ title: "Cannot connect", detail: message, busy: true });
  });
  player.on("ended", ({ reason }) => {
    /** @type {Record<string, () => void>} */
    const actions =
      reason === "replaced"
        ? {
            "Play here": () => location.reload(),
            "Join as another player": () => location.replace("join?seat=new"),
          }
        : { "Join a game": goJoin };
    showNotice({ ...describeEnding(reason), actions });
  });
}

/** @param {Player} player */
function confirmLeaving(player) {
  showNotice({
    title: "Leave the game?",
    detail: "You give up your seat.",
    actions: { "Keep playing": hideNotice, "Yes, leave": () => player.leave() },
  });
}

start();
