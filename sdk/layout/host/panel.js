import { shieldLastTap, watchTaps } from "../double-tap.js";
import { addStyles, build, listen } from "../page.js";
import { invitation } from "./invitation.js";
import { actionButton, section } from "./parts.js";
import { roster } from "./roster.js";
import { rules } from "./rules.js";
import { PANEL_STYLES } from "./styles.js";
import { tvs } from "./tvs.js";

/** @import { Player } from "../../player.js" */

/**
 * Adds a Room button to `element`, for as long as this player hosts. It opens the host's controls.
 * @param {HTMLElement} element
 * @param {Player} player
 * @param {{ brokerUrl?: string }} [options] With `brokerUrl`, it also offers the join link.
 * @returns {() => void} Removes the button and the panel.
 */
export function mountHostPanel(element, player, { brokerUrl } = {}) {
  if (!element) throw new TypeError("mountHostPanel needs an element to put its button in.");
  const base = brokerUrl ? new URL(brokerUrl.replace(/\/*$/, "/"), location.href) : null;
  const sections = [invitation(player, base), roster(player), rules(player), tvs(player, base)];
  const done = build("button", { type: "button", class: "cb-primary" }, "Done");
  const panel = build(
    "dialog",
    { class: "cb-dialog cb-panel", "aria-label": "Room" },
    build("div", { class: "cb-title" }, build("h2", {}, "Room"), done),
    build("div", { class: "cb-sections" }, ...sections.map((each) => each.element), ending(player)),
  );
  const opener = build("button", { type: "button", class: "cb-room" }, "Room");
  opener.setAttribute("aria-haspopup", "dialog");
  element.append(opener, panel);
  addStyles(element, PANEL_STYLES);

  function refresh() {
    const { room, isHost, status } = player;
    opener.hidden = !room || !isHost || status === "ended";
    if (room && !opener.hidden) for (const each of sections) each.refresh(room);
    else if (panel.open) closeAll(panel);
  }

  listen(opener, "click", () => {
    panel.showModal();
    shieldLastTap(panel);
  });
  listen(done, "click", () => {
    panel.close();
    shieldLastTap(element);
  });
  // The panel is filled by its children, so only the backdrop makes it the target.
  listen(panel, "click", ({ target }) => target === panel && panel.close());
  // With the focus left on the button, the space bar would open the panel instead of playing.
  listen(panel, "close", () => opener.blur());
  const events = /** @type {const} */ (["ready", "player", "room", "ended"]);
  const stops = [watchTaps(), ...events.map((name) => player.on(name, refresh))];
  refresh();
  return () => {
    for (const stop of stops) stop();
    opener.remove();
    panel.remove();
  };
}

/** @param {HTMLDialogElement} panel */
function closeAll(panel) {
  for (const question of panel.querySelectorAll("dialog")) question.close();
  panel.close();
}

/** @param {Player} player */
function ending(player) {
  const { element, body, attempt } = section("Finish");
  const warning = {
    title: "End the game?",
    detail: "It closes on the TV and on every phone.",
    yes: "Yes, end it",
  };
  const end = actionButton("End the game for everyone", () => attempt(player.host.end, warning));
  end.className = "cb-danger";
  body.append(end);
  return element;
}
