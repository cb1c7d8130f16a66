// The built-in controller, for games with no controller page of their own.
import { confirm } from "../../sdk/internal/receiver-api/confirm.js";
import { mountHostPanel, mountLayout } from "../../sdk/layout.js";
import { connectPlayer } from "../../sdk/player.js";
import { brokerUrl } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { reportErrors, reportNoSeat } from "./errors.js";
import { reportSeat } from "./seat.js";

/** For games that declare no layout. @type {import("../../sdk/layout.js").Layout} */
const GAMEPAD = {
  controls: [
    { type: "stick" },
    { type: "button", id: "a", label: "A", color: "#6ee7a0" },
    { type: "button", id: "b", label: "B", color: "#ff8f8f" },
    { type: "button", id: "x", label: "X", color: "#6cc3ff" },
    { type: "button", id: "y", label: "Y", color: "#ffd24a" },
    { type: "button", id: "select", label: "Select", small: true },
    { type: "button", id: "start", label: "Start", small: true },
  ],
};

/** @param {import("../../sdk/player.js").Player} player */
function play(player) {
  reportSeat(player);
  reportErrors(player);
  mountHostPanel(byId("hosting"), player, { brokerUrl });
  // Only then is it known whether the game has a layout of its own.
  const stop = player.on("ready", () => {
    stop();
    mountLayout(byId("pad"), player, { fallback: GAMEPAD });
  });

  byId("leave").addEventListener("click", async () => {
    const detail = `You give up your ${player.audience ? "place in line" : "seat"}.`;
    const warning = { title: "Leave the game?", detail, yes: "Yes, leave" };
    const isSure = await confirm(document.body, warning);
    byId("leave").blur();
    if (!isSure) return;
    player.leave();
    // With no connection, no answer will come. The seat lapses by itself.
    if (player.status !== "connected") location.replace("join");
  });
}

try {
  play(connectPlayer());
} catch (/** @type {any} */ error) {
  if (error.code !== "no_seat") throw error;
  reportNoSeat();
}
