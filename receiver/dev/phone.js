// One simulated phone: a seat, the controller's page in a frame, and a lane.
import { apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";
import { isSame } from "../../sdk/internal/receiver-api/page.js";
import { NO_COLOR, toSeat } from "../../sdk/internal/receiver-api/roster.js";
import { joinSession } from "../../sdk/player.js";
import { brokerUrl, getSession } from "../common/broker.js";
import { Lane, PERFECT } from "./lane.js";
import { cloneTemplate, ignoreRefusal, partOf, showPage } from "./parts.js";

/**
 * What outlasts a reload of the simulator.
 * @typedef {object} PhoneRecord
 * @property {string} name
 * @property {number} lane
 * @property {boolean} landscape
 * @property {import("./lane.js").Conditions} conditions
 * @property {import("../../sdk/player.js").JoinReply | null} seat
 */

export class Phone {
  /**
   * @param {PhoneRecord} record
   * @param {{ onChange(): void, onRejoin(phone: Phone): void, onRemove(phone: Phone): void }} owner
   */
  constructor(record, { onChange, onRejoin, onRemove }) {
    this.record = record;
    /** @type {import("../../sdk/player.js").Seat | "audience" | "gone" | null} */
    this.standing = null;
    this.element = cloneTemplate("phone");
    this.element.setAttribute("aria-label", record.name);
    partOf(this.element, "h2").textContent = record.name;
    const changed = () => {
      record.conditions = this.lane.conditions;
      this.draw();
      onChange();
    };
    this.lane = new Lane(record, changed);

    const tools = {
      rotate() {
        record.landscape = !record.landscape;
        changed();
      },
      reload: () => this.load(),
      remove: () => onRemove(this),
    };
    for (const [name, onclick] of Object.entries(tools)) {
      const button = Object.assign(partOf(this.element, `.${name}`), { onclick });
      button.setAttribute("aria-label", `${button.title} ${record.name}`);
    }
    partOf(this.element, ".rejoin").onclick = () => onRejoin(this);
    this.draw();
  }

  /** @param {() => Promise<string>} findCode */
  async join(findCode) {
    this.record.seat = this.standing = null;
    this.draw();
    try {
      const code = await findCode();
      this.record.seat = await joinSession({ brokerUrl, code, name: this.record.name });
    } catch (error) {
      this.standing = "gone";
      this.draw();
      throw error;
    }
    await this.load();
  }

  async load() {
    const { name, lane, seat } = this.record;
    if (!seat) return;
    // The lane may still be as an earlier phone left it.
    await this.lane.apply();
    const url = new URL(seat.controllerUrl || "gamepad", brokerUrl);
    const socket = `${seat.socketUrl}?lane=${lane}`;
    url.hash = new URLSearchParams({ socket, token: seat.sessionToken }).toString();
    showPage(this.element, { title: name, name: `lane${lane}`, url: url.href });
  }

  async remove() {
    this.element.remove();
    this.lane.element.remove();
    this.lane.conditions = PERFECT;
    await this.leave();
    await this.lane.apply();
  }

  /** Gives the seat up, even if the page is closing. */
  async leave() {
    const { seat } = this.record;
    if (!seat) return;
    this.record.seat = null;
    const url = apiUrl(brokerUrl, `/cast/session/${seat.sessionId}/players/${seat.playerId}`);
    await callApi("DELETE", url, { token: seat.sessionToken, keepalive: true }).catch(
      ignoreRefusal,
    );
  }

  /** Whether the broker still honours its token. */
  async hasSeat() {
    const { seat } = this.record;
    return !!(seat && (await getSession(seat.sessionId, seat.sessionToken).catch(ignoreRefusal)));
  }

  /** @param {any[]} players As the broker lists them now. */
  async follow(players) {
    const { seat, conditions } = this.record;
    // A broker that has restarted has forgotten its lanes.
    if (!isSame(conditions, PERFECT)) this.lane.apply();
    if (!seat || this.standing === "gone") return;
    const player = players.find(({ playerId }) => playerId === seat.playerId);
    if (player) this.standing = toSeat(player);
    else if (!(await this.hasSeat())) this.standing = "gone";
    else if (seat.audience) this.standing = "audience";
    this.draw();
  }

  draw() {
    const { element, standing, record } = this;
    const seat = typeof standing === "object" ? standing : null;
    const notes = {
      offline: record.conditions.offline,
      "no seat": standing === "gone",
      audience: standing === "audience",
      away: seat && seat.status === "away",
      host: seat && seat.host,
    };
    const [note = ""] = Object.entries(notes).find(([, holds]) => holds) || [];
    partOf(element, ".note").textContent = note;
    partOf(element, ".rejoin").hidden = standing !== "gone";
    element.classList.toggle("landscape", record.landscape);
    element.classList.toggle("offline", record.conditions.offline);
    for (const { style } of [element, this.lane.element]) {
      style.setProperty("--seat", seat ? seat.color : NO_COLOR);
    }
  }
}
