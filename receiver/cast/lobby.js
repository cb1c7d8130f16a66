// How to join and who has, drawn over whatever the TV shows. It knows nothing of what that is.
import { make } from "../common/dom.js";

/** @typedef {{ name: string, color: string, status: string, host: boolean }} ListedPlayer */

/** With room to spare for an address of two lines. */
const ONE_COLUMN_FITS = 4;
const TWO_COLUMNS_FIT = 10;

export class Lobby {
  /** @param {{ joinCode: string, joinUrl: string, maxPlayers: number }} session */
  constructor({ joinCode, joinUrl, maxPlayers }) {
    const { host, pathname } = new URL(joinUrl);
    // The broker's root leads to the join page, and is less to type. A sub-path's may not.
    const address = pathname === "/join" ? host : host + pathname;
    const qrUrl = `join/qr.svg?code=${encodeURIComponent(joinCode)}`;

    this.maxPlayers = maxPlayers;
    this.count = make("h2", {});
    this.list = make("ul", { id: "players" });
    this.element = make(
      "aside",
      { id: "lobby", className: "lobby" },
      make("h1", {}, "Scan to join"),
      make("img", { className: "lobby-qr", src: qrUrl, alt: `QR code of ${joinUrl}` }),
      make(
        "div",
        { className: "lobby-text" },
        make(
          "p",
          { className: "lobby-hint" },
          "or open",
          make("b", { className: "lobby-address" }, address),
          "and enter",
        ),
        make("p", { id: "join-code" }, joinCode),
      ),
      make("div", { className: "lobby-room" }, this.count, this.list),
    );
    this.showPlayers([]);
  }

  /** The whole panel, or only a corner badge with the code. @param {boolean} expanded */
  setExpanded(expanded) {
    this.element.classList.toggle("badge", !expanded);
  }

  /** @param {readonly ListedPlayer[]} players */
  showPlayers(players) {
    this.count.textContent = players.length
      ? `${players.length} of ${this.maxPlayers} players`
      : "Nobody has joined yet";

    const listed = players.length > TWO_COLUMNS_FIT ? TWO_COLUMNS_FIT - 1 : players.length;
    const rows = players.slice(0, listed).map(playerRow);
    const unlisted = players.length - listed;
    if (unlisted) rows.push(make("li", {}, `and ${unlisted} more`));
    this.list.classList.toggle("many", players.length > ONE_COLUMN_FITS);
    this.list.textContent = "";
    this.list.append(...rows);
  }
}

/** @param {ListedPlayer} player */
function playerRow({ name, color, status, host }) {
  const row = make("li", { className: status }, make("b", {}, name));
  if (status === "away" || host) row.append(make("small", {}, status === "away" ? "away" : "host"));
  row.style.setProperty("--color", color);
  return row;
}
