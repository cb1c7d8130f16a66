import { DEFAULT_LIMITS } from "../internal/transport/limits.js";
import { isSame, randomId } from "../internal/transport/wire.js";
import { Claims } from "./claims.js";
import { tidyName } from "./names.js";
import { RECONNECT_NOW } from "./network.js";
import { refusal } from "./refusal.js";

/** @import { ClientFrame, PlayerView, RoomView } from "../internal/frames.js" */
/** @import { Connection } from "./network.js" */

export const SCREEN_TOKEN = "screen";
/** With no limit on the rate, a test's input never waits for a timer. */
const LIMITS = { ...DEFAULT_LIMITS, inputsPerSecond: 1e9, idleSeconds: 3600 };

/**
 * @typedef {import("../server/cast.js").Rules & Pick<
 *   import("../server/cast.js").SessionRequest,
 *   "sessionData" | "maxPlayers" | "audience" | "firstPlayerHosts"
 * >} RoomOptions
 */

/** @typedef {{ playerId: string, name?: string, slot: number, connection: Connection | null }} Member */

/** The broker's rules for one session with one screen. A player's token is their id. */
export class MemoryBroker {
  /** @param {RoomOptions} options */
  constructor(options) {
    this.options = { ...options };
    /** @type {Member[]} Oldest first. */
    this.seats = [];
    /** @type {Member[]} */
    this.audience = [];
    /** @type {{ screenId: string, connection: Connection } | null} */
    this.screen = null;
    /** @type {{ state: unknown, stateStamp?: string, stateFrom?: string }} */
    this.kept = { state: null };
    /** @type {string | undefined} Whom the role was handed to, or passed to. */
    this.heir = undefined;
    /** @type {Claims} */
    this.claims = new Claims(this);
    this.isRevoked = false;
    this.joinCode = "";
    this.ended = false;
    this.renewCode();
  }

  get hostId() {
    const { heir, seats } = this;
    if (heir === "host" || seats.some(({ playerId }) => playerId === heir)) return heir;
    return this.options.firstPlayerHosts && seats.length ? seats[0].playerId : undefined;
  }

  /** @param {string} id */
  member(id) {
    return [...this.seats, ...this.audience].find(({ playerId }) => playerId === id);
  }

  /**
   * @param {string} [name]
   * @param {string} [password]
   */
  admit(name, password) {
    const { options } = this;
    if (this.ended) throw refusal(404, "session_not_found", "the session has ended");
    if (options.locked) throw refusal(403, "room_locked", "the host has locked the room");
    if (options.password && password !== options.password) {
      const code = password ? "wrong_password" : "password_required";
      throw refusal(403, code, "give the room's password");
    }
    name = tidyName(name);
    const member = { playerId: randomId(), name, slot: 0, connection: null };
    if (this.seat(member)) return member.playerId;
    if (!options.audience) throw refusal(409, "session_full", "every seat is taken");
    this.audience.push({ ...member, name: name || "Guest" });
    this.announceRoom();
    return member.playerId;
  }

  /**
   * @param {Member} member
   * @param {string} reason
   */
  remove(member, reason) {
    const { hostId } = this;
    const wasSeated = this.seats.includes(member);
    const last = this.playerView(member);
    dismiss(member.connection, reason, 4403);
    this.seats = this.seats.filter((other) => other !== member);
    if (!wasSeated) return this.advanceAudience(member);
    this.broadcast(this.connections(), { type: "player", ...last, status: "left" });
    if (hostId === member.playerId && this.options.firstPlayerHosts) {
      const next = this.seats.find(({ connection }) => connection);
      this.heir = next && next.playerId;
    }
    this.announceHost(hostId);
    this.seatAudience();
  }

  revokeScreen() {
    const { screen } = this;
    this.isRevoked = true;
    if (screen) dismiss(screen.connection, "revoked", 4401);
  }

  /** @param {import("../server/cast.js").Rules} rules */
  setRules(rules) {
    const before = this.roomView(true);
    Object.assign(this.options, rules);
    if (!isSame(before, this.roomView(true))) this.announceRoom();
  }

  renewCode() {
    this.joinCode = randomId().slice(0, 6).toUpperCase();
    this.announceRoom();
    return this.joinCode;
  }

  /** @param {string} heir */
  handOver(heir) {
    const { hostId } = this;
    this.heir = heir;
    this.announceHost(hostId);
  }

  end() {
    this.ended = true;
    this.claims.review();
    for (const connection of this.connections()) dismiss(connection, "terminated", 4410);
  }

  /**
   * @param {Connection} connection
   * @param {ClientFrame} frame
   */
  handleFrame(connection, frame) {
    const { screen } = this;
    const member = this.member(connection.token);
    if (frame.type === "hello") return this.attach(connection, frame.screenId || "");
    if (frame.type === "ping") return connection.send({ type: "pong" });
    if (member && frame.type === "leave") return this.remove(member, "left");
    if (member && (frame.type === "input" || frame.type === "link")) {
      return this.broadcast(this.connections("screens"), { ...frame, from: member.playerId });
    }
    if (!screen || screen.connection !== connection) return;
    if (frame.type === "link") {
      this.broadcast(this.connections(frame.to), { ...frame, from: screen.screenId });
    } else if (frame.type === "state") {
      this.kept = { state: frame.data, stateStamp: frame.stamp };
      this.broadcast(this.connections("players"), frame);
    } else if (frame.type === "message" && frame.to && !this.member(frame.to)) {
      connection.send({ type: "error", code: "player_not_found", message: "to names no player" });
    } else if (frame.type === "message") {
      const { to, except = [], data } = frame;
      const wanted = this.connections(to || "players").filter((it) => !except.includes(it.token));
      this.broadcast(wanted, { type: "message", data });
    }
  }

  /** @param {Connection} connection */
  handleClose(connection) {
    const { screen } = this;
    const member = this.member(connection.token);
    if (screen && screen.connection === connection) {
      this.screen = null;
      this.announceScreen(screen.screenId, "away");
    } else if (member && member.connection === connection) {
      member.connection = null;
      this.announce(member);
    }
  }

  /**
   * @param {Connection} connection
   * @param {string} screenId
   */
  attach(connection, screenId) {
    const member = this.member(connection.token);
    if (this.ended) return dismiss(connection, "terminated", 4410);
    if (connection.token === SCREEN_TOKEN) {
      if (this.isRevoked) return connection.close(4401);
      this.screen = { screenId, connection };
      this.welcome(connection, { role: "screen", screenId, joinCode: this.joinCode });
      return this.announceScreen(screenId, "joined");
    }
    if (!member) return connection.close(4403);
    member.connection = connection;
    const place = this.audience.indexOf(member) + 1;
    const audience = place ? { name: String(member.name), place } : undefined;
    this.welcome(connection, { role: "player", playerId: member.playerId, audience });
    this.announce(member);
    this.seatAudience();
  }

  /**
   * @param {Connection} connection
   * @param {Pick<import("../internal/frames.js").Welcome, "role" | "playerId" | "screenId" | "joinCode" | "audience">} who
   */
  welcome(connection, who) {
    const { sessionData = null } = this.options;
    connection.send({
      type: "welcome",
      ...who,
      room: this.roomView(this.knowsCode(connection)),
      players: this.seats.map((seat) => this.playerView(seat)),
      screens: this.screen ? [{ screenId: this.screen.screenId, reliable: true }] : [],
      sessionData,
      ...this.kept,
      features: ["except"],
      directPath: false,
      iceServers: [],
      limits: LIMITS,
    });
  }

  /** @param {Member} member */
  seat(member) {
    let slot = 0;
    while (this.seats.some((other) => other.slot === slot)) slot++;
    if (slot >= this.roomView(false).maxPlayers) return false;
    this.seats.push({
      ...member,
      name: member.name || `Player ${slot + 1}`,
      slot,
      connection: null,
    });
    return true;
  }

  seatAudience() {
    const next = this.audience.find(({ connection }) => connection);
    if (!next || !next.connection || !this.seat(next)) return;
    next.connection.close(RECONNECT_NOW);
    this.advanceAudience(next);
    this.seatAudience();
  }

  /** @param {Member} gone */
  advanceAudience(gone) {
    this.audience = this.audience.filter((other) => other !== gone);
    for (const [index, { connection, name }] of this.audience.entries()) {
      if (connection) connection.send({ type: "audience", name: String(name), place: index + 1 });
    }
    this.announceRoom();
  }

  /** @param {Member} member */
  announce(member) {
    if (!this.seats.includes(member)) return;
    this.broadcast(this.connections(), { type: "player", ...this.playerView(member) });
    this.claims.review();
  }

  /** @param {string} [former] */
  announceHost(former) {
    const { hostId } = this;
    this.claims.review();
    if (hostId === former) return;
    for (const seat of this.seats) if (seat.playerId === former) this.announce(seat);
    for (const seat of this.seats) if (seat.playerId === hostId) this.announce(seat);
    if (hostId) this.broadcast(this.connections(hostId), { type: "room", ...this.roomView(true) });
  }

  announceRoom() {
    for (const connection of this.connections()) {
      connection.send({ type: "room", ...this.roomView(this.knowsCode(connection)) });
    }
  }

  /**
   * @param {string} screenId
   * @param {"joined" | "away"} status
   */
  announceScreen(screenId, status) {
    this.broadcast(this.connections("players"), {
      type: "screen",
      screenId,
      status,
      reliable: true,
    });
  }

  /** @param {Connection} connection */
  knowsCode({ token }) {
    return token === SCREEN_TOKEN || token === this.hostId;
  }

  /**
   * @param {boolean} showsCode
   * @returns {RoomView}
   */
  roomView(showsCode) {
    const { locked = false, password, codeHidden = false, maxPlayers = 16 } = this.options;
    const code = showsCode ? { joinCode: this.joinCode } : {};
    const audience = this.audience.length;
    return { locked, hasPassword: !!password, codeHidden, maxPlayers, audience, ...code };
  }

  /**
   * @param {Member} member
   * @returns {PlayerView}
   */
  playerView({ playerId, name, slot, connection }) {
    const status = connection ? "joined" : "away";
    return { playerId, name: String(name), status, slot, host: playerId === this.hostId };
  }

  /**
   * @param {string} [to] A player's id, "players" or "screens". By default, everyone.
   * @returns {Connection[]}
   */
  connections(to) {
    const phones = [...this.seats, ...this.audience].filter(
      ({ playerId }) => !to || to === "players" || to === playerId,
    );
    const screens = this.screen && (!to || to === "screens") ? [this.screen] : [];
    return /** @type {Connection[]} */ (
      [...screens, ...phones].map(({ connection }) => connection).filter(Boolean)
    );
  }

  /**
   * @param {Connection[]} connections
   * @param {Parameters<Connection["send"]>[0]} frame
   */
  broadcast(connections, frame) {
    for (const connection of connections) connection.send(frame);
  }
}

/**
 * @param {Connection | null} connection
 * @param {string} reason
 * @param {number} code
 */
function dismiss(connection, reason, code) {
  if (!connection) return;
  connection.send({ type: "ended", reason });
  connection.close(code);
}
