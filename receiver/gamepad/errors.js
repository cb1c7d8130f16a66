// What takes the controls' place when there is nothing to play.
import { describeEnding } from "../common/end-reasons.js";
import { hideNotice, showNotice } from "../common/notice.js";

const goJoin = () => location.replace("join");

/** The broker tells a phone that comes back only that its seat is gone, not why. */
const LAPSED = {
  title: "Your seat is gone",
  detail: "You were away too long, or the host removed you.",
};

/** @param {import("../common/notice.js").Notice} notice */
function showLastNotice(notice) {
  for (const dialog of document.querySelectorAll("dialog")) if (dialog.open) dialog.close();
  for (const part of document.querySelectorAll("header, main")) part.setAttribute("hidden", "");
  showNotice(notice);
}

export function reportNoSeat() {
  const detail = "Scan the QR code on the TV, or enter its code.";
  showLastNotice({ title: "Join a game first", detail, actions: { "Enter a code": goJoin } });
}

/** @param {import("../../sdk/player.js").Player} player */
export function reportErrors(player) {
  let wasConnected = false;
  player.on("status", (status) => {
    if (status !== "ended") wasConnected = status === "connected";
  });
  player.on("ready", hideNotice);
  player.on("error", ({ code, message, url }) => {
    if (code !== "upgrade_required" && code !== "socket_hangs") return;
    const actions = {
      ...(url && { [`Try ${new URL(url).hostname}`]: () => location.replace(url) }),
      "Try again": () => location.reload(),
      "Join another game": goJoin,
    };
    showNotice({ title: "Cannot connect", detail: message, busy: true, actions });
  });
  player.on("ended", ({ reason }) => {
    const lapsed = reason === "removed" && !wasConnected;
    /** @type {Record<string, () => void>} */
    const actions =
      reason === "replaced"
        ? {
            "Play here": () => location.reload(),
            "Join as another player": () => location.replace("join?seat=new"),
          }
        : { [lapsed || reason === "left" ? "Join again" : "Join a game"]: goJoin };
    showLastNotice({ ...(lapsed ? LAPSED : describeEnding(reason)), actions });
  });
}
