// Offers the seats of those who are away, as an iPhone's scanner forgets the page that it opened.
import { isSame } from "../../sdk/internal/receiver-api/page.js";
import { toSeat } from "../../sdk/internal/receiver-api/roster.js";
import { lookUpCode } from "../common/broker.js";
import { byId, make } from "../common/dom.js";

/** @typedef {{ code: string, password?: string }} Room */
/** @typedef {NonNullable<import("../common/broker.js").CodeMeaning["away"]>} Away */

const MAX_SHOWN = 8;
/** The broker may take most of a minute to notice that the forgotten page has gone. */
const REFRESH_MS = 5000;
const MAX_REFRESHES = 12;

export class AwaySeats {
  /** @param {(claim: Room & { playerId: string }) => void} onClaim */
  constructor(onClaim) {
    this.onClaim = onClaim;
    /** @type {Room} */
    this.room = { code: "" };
    /** @type {Away} */
    this.away = [];
    /** @type {Away} */
    this.shown = [];
    this.name = "";
    this.timer = 0;
  }

  /**
   * @param {Room} room One with no code takes the offer away.
   * @returns {Promise<void>} Never rejects: joining says what is wrong with a code.
   */
  async offer(room, refreshes = MAX_REFRESHES) {
    clearTimeout(this.timer);
    if (room.code !== this.room.code) this.away = [];
    this.room = room;
    this.draw();
    if (!room.code) return;
    const meaning = await lookUpCode(room.code, room.password).catch(() => null);
    if (room !== this.room || !meaning) return;
    this.away = meaning.away || [];
    this.draw();
    // A wrong password would count as a guess each time.
    if (!refreshes || room.password || meaning.kind !== "join") return;
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.offer(room, refreshes - 1), REFRESH_MS);
  }

  /** In a crowd, the name that is being typed picks whom to show. @param {string} name */
  narrow(name) {
    this.name = name.toLowerCase();
    this.draw();
  }

  draw() {
    const isCrowd = this.away.length > MAX_SHOWN;
    const shown = this.away
      .filter(({ name }) => !isCrowd || name.toLowerCase().includes(this.name))
      .slice(0, MAX_SHOWN);
    if (isSame(shown, this.shown)) return;
    this.shown = shown;
    byId("returning").hidden = !shown.length;
    byId("away").textContent = "";
    byId("away").append(...shown.map((seat) => this.drawSeat(seat)));
  }

  /** @param {Away[number]} seat */
  drawSeat(seat) {
    const { playerId, name, color } = toSeat({ ...seat, status: "away", host: false });
    const onclick = () => this.onClaim({ ...this.room, playerId });
    const words = [make("bdi", {}, name), " ", make("span", {}, "That's me")];
    const button = make("button", { type: "button", onclick }, ...words);
    button.style.setProperty("--color", color);
    return button;
  }
}
