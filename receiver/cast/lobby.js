// How to join and who has, drawn over whatever the TV shows. It knows nothing of what that is.
import { make } from "../common/dom.js";
import { waitingLine } from "./waiting.js";

/** @import { Room, Session } from "../common/broker.js" */
/** @typedef {{ playerId: string, name: string, color: string, status: string, host: boolean }} ListedPlayer */

/** With room to spare for an address of two lines. */
const ONE_COLUMN_FITS = 4;
const TWO_COLUMNS_FIT = 10;

export class Lobby {
  /** Adds it to the page. @param {Session} session */
  constructor(session) {
    const { joinCode, joinUrl, room } = session;
    const { host, pathname } = new URL(joinUrl);
    // The broker's root leads to the join page, and is less to type. A sub-path's may not.
    this.address = pathname === "/join" ? host : host + pathname;
    this.room = { joinCode, ...room };
    this.hasQueue = "audience" in session && !!session.audience;
    this.drawnDoor = this.drawnWait = "";

    this.joinInfo = make("div", { className: "lobby-join-info" });
    this.count = make("h2", {});
    this.list = make("ul", { id: "players" });
    this.audience = make("p", { id: "audience", className: "lobby-audience" });
    this.element = make(
      "aside",
      { id: "lobby", className: "lobby" },
      this.joinInfo,
      make("div", { className: "lobby-room" }, this.count, this.list, this.audience),
    );
    this.banner = make("p", { id: "paused" });
    this.banner.setAttribute("role", "status");
    this.update({ players: [] });
    document.body.append(this.element, this.banner);
  }

  remove() {
    this.element.remove();
    this.banner.remove();
  }

  /** The whole panel, or only a corner badge with the code. @param {boolean} expanded */
  setExpanded(expanded) {
    this.element.classList.toggle("badge", !expanded);
  }

  /** @param {{ players: readonly ListedPlayer[], room?: Room | null, waitingFor?: readonly { playerId: string }[] }} facts */
  update({ players, room, waitingFor = [] }) {
    Object.assign(this.room, room);
    const { audience, codeHidden, hasPassword } = this.room;
    this.element.classList.toggle("codeless", !!codeHidden);
    this.element.classList.toggle("wordy", hasPassword || audience > 0);
    this.audience.textContent = audience ? `${audience} in the audience` : "";
    this.showJoinInfo(players.length >= this.room.maxPlayers);
    this.showPlayers(players);
    const missed = players.filter((it) =>
      waitingFor.some(({ playerId }) => playerId === it.playerId),
    );
    this.showWait(missed.map(({ name }) => name));
  }

  /** Only when it changes, or it would be read aloud again. @param {string[]} names */
  showWait(names) {
    const wanted = JSON.stringify(names);
    if (wanted === this.drawnWait) return;
    this.drawnWait = wanted;
    this.banner.textContent = "";
    this.banner.append(...waitingLine(names));
  }

  /** Only when it changes, or the QR code would blink under a camera at each arrival. @param {boolean} isFull */
  showJoinInfo(isFull) {
    const { joinCode, codeHidden, locked, hasPassword } = this.room;
    const invitation = !isFull
      ? "Scan to join"
      : this.hasQueue
        ? "Scan to get in line"
        : "The room is full";
    const wanted = JSON.stringify([joinCode, codeHidden, locked, hasPassword, invitation]);
    if (wanted === this.drawnDoor) return;
    this.drawnDoor = wanted;
    this.joinInfo.textContent = "";
    this.joinInfo.append(...drawJoinInfo(this.room, this.address, invitation));
  }

  /** @param {readonly ListedPlayer[]} players */
  showPlayers(players) {
    this.count.textContent = players.length
      ? `${players.length} of ${this.room.maxPlayers} players`
      : "Nobody has joined yet";

    const fitting = players.length > TWO_COLUMNS_FIT ? TWO_COLUMNS_FIT - 1 : players.length;
    const listed = players.slice(0, fitting);
    const unlistedHost = players.slice(fitting).find(({ host }) => host);
    if (unlistedHost) listed[fitting - 1] = unlistedHost;
    const rows = listed.map(playerRow);
    if (players.length > fitting) rows.push(make("li", {}, `and ${players.length - fitting} more`));
    this.list.classList.toggle("many", players.length > ONE_COLUMN_FITS);
    this.list.textContent = "";
    this.list.append(...rows);
  }
}

/**
 * The way in, or why there is none.
 * @param {Room & { joinCode: string }} room @param {string} address @param {string} invitation
 */
function drawJoinInfo({ joinCode, codeHidden, locked, hasPassword }, address, invitation) {
  /** @param {(Node | string)[]} words */
  const hint = (...words) => make("p", { className: "lobby-hint" }, ...words);
  const place = make("b", { className: "lobby-address" }, address);
  const text = make("div", { className: "lobby-text" });

  if (locked) text.append(hint("Only the host can let more players in."));
  else if (codeHidden) text.append(hint("Ask the host for it, and enter it at", place));
  else text.append(hint("or open", place, "and enter"));
  if (!codeHidden) text.append(make("p", { id: "join-code" }, joinCode));
  if (hasPassword && !locked)
    text.append(make("p", { className: "lobby-rule" }, "Password needed"));

  const title = locked ? "The room is locked" : codeHidden ? "The code is hidden" : invitation;
  const src = `join/qr.svg?code=${encodeURIComponent(joinCode)}`;
  const picture =
    locked || codeHidden
      ? make("div", { className: locked ? "lobby-sign" : "lobby-sign secret" })
      : make("img", { className: "lobby-qr", src, alt: "QR code of the link to join" });
  return [make("h1", {}, title), picture, text];
}

/** @param {ListedPlayer} player */
function playerRow({ name, color, status, host }) {
  const className = host ? `${status} host` : status;
  const row = make("li", { className }, make("b", { dir: "auto" }, name));
  if (host || status === "away") row.append(make("small", {}, host ? "host" : "away"));
  row.style.setProperty("--color", color);
  return row;
}
