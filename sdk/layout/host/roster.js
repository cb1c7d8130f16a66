import { isolate } from "../../internal/common/isolate.js";
import { build } from "../page.js";
import { actionButton, section } from "./parts.js";

/** @import { Player, Seat } from "../../player.js" */

/**
 * Who is here, and what the host can do about each.
 * @param {Player} player
 * @returns {import("./parts.js").Section}
 */
export function roster(player) {
  const { element, body, attempt } = section("Players");
  const count = build("p", { class: "cb-faint" });
  const list = build("ul", {});
  body.append(count, list);
  /** @type {Map<string, HTMLElement>} Rows are kept, so that news does not spoil a tap or the focus. */
  const rows = new Map();

  /** @param {Seat} seat */
  function actions({ playerId, name }) {
    const handOver = () =>
      attempt(() => player.host.handOver(playerId), {
        title: `Make ${isolate(name)} the host?`,
        detail: "They get this panel, and you lose it.",
        yes: "Yes, hand over",
      });
    const remove = () =>
      attempt(() => player.host.remove(playerId), {
        title: `Remove ${isolate(name)}?`,
        detail: "To keep them from joining anew, also lock the room or get a new code.",
        yes: "Yes, remove",
      });
    const offer = actionButton("Make host", handOver, `Make host: ${name}`);
    offer.className = "cb-hand-over";
    return [offer, actionButton("Remove", remove, `Remove ${name}`)];
  }

  /** @param {Seat} seat */
  function addRow(seat) {
    const name = build(
      "span",
      { class: "cb-who" },
      build("bdi", {}, seat.name),
      build("small", {}),
    );
    const row = build("li", { class: "cb-row" }, name);
    if (seat.playerId !== player.id)
      row.append(build("span", { class: "cb-actions" }, ...actions(seat)));
    row.style.setProperty("--cb-seat", seat.color);
    rows.set(seat.playerId, row);
    list.append(row);
    return row;
  }

  return {
    element,
    refresh({ maxPlayers, audience }) {
      const { players } = player;
      const waiting = audience ? `, and ${audience} in the audience` : "";
      const { length } = players.filter(({ status }) => status === "away");
      const away = length ? ` (${length} away)` : "";
      count.textContent = `${players.length} of ${maxPlayers} seats taken${away}${waiting}`;
      for (const [id, row] of rows) {
        if (players.some(({ playerId }) => playerId === id)) continue;
        row.remove();
        rows.delete(id);
      }
      for (const seat of players) {
        const row = rows.get(seat.playerId) || addRow(seat);
        const note = seat.playerId === player.id ? "You" : seat.status === "away" ? "Away" : "";
        /** @type {HTMLElement} */ (row.querySelector("small")).textContent = note;
        row.classList.toggle("cb-away", seat.status === "away");
      }
    },
  };
}
