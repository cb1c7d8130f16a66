import { localNow } from "../common/clock.js";
import { seatChanges, toSeat, withSeat } from "../common/roster.js";
import { DEFAULT_LIMITS } from "../transport/limits.js";
import { isSame } from "../transport/wire.js";
import { PauseDetector } from "./pause.js";
import { PlayerLink } from "./player-link.js";

/** The host's token plays without a seat. */
const HOST = "host";

/** @typedef {[string, import("../delivery/inbox.js").Cursor[]][]} SavedCursors */

/**
 * @typedef {object} PlayersOptions
 * @property {import("../transport/socket.js").BrokerSocket} socket
 * @property {import("../common/types.js").ScreenFacts} facts
 * @property {import("./player-link.js").LinkHooks["emit"]} emit
 * @property {import("./player-link.js").LinkHooks["onProgress"]} onProgress
 */

/** A screen's players: the seats that the broker lists, and a link to each one that has spoken. */
export class Players {
  /**
   * @param {SavedCursors} saved
   * @param {PlayersOptions} options
   */
  constructor(saved, options) {
    /** @type {PlayersOptions} */
    this.options = options;
    /** @type {import("../common/types.js").Seat[]} As the broker sees them. */
    this.seats = [];
    /** @type {Map<string, PlayerLink>} */
    this.links = new Map();
    /** @type {import("./player-link.js").LinkSettings | null} */
    this.terms = null;
    this.judge = new PauseDetector();
    for (const [playerId, cursors] of saved) this.addLink(playerId, cursors);
  }

  /**
   * Follow it with `publish`.
   * @param {import("../frames.js").Welcome} welcome
   */
  handleWelcome({ players, limits, directPath, iceServers }) {
    // The `frameBytes` of this welcome is the screen's own.
    const { frameBytes } = DEFAULT_LIMITS;
    const { inputsPerSecond } = limits;
    this.terms = { frameBytes, inputsPerSecond, directPath, iceServers };
    if (!directPath) this.hangUp();
    this.setSeats(players.map(toSeat));
  }

  /** @param {import("../frames.js").PlayerView} frame A `player` frame. */
  handleSeat(frame) {
    this.setSeats(withSeat(this.seats, toSeat(frame)));
    this.poll(localNow());
  }

  /** @param {any} frame An `input` or a `link` from the broker, which vouches for its `from`. */
  handleRelayed(frame) {
    const { from, type, data } = frame;
    const now = localNow();
    const link = this.links.get(from) || this.addLink(from, []);
    const isSignal = type === "link" && data && ["offer", "candidate"].includes(data.kind);
    if (!isSignal) link.handleFrame(frame, "relay", now);
    else if (this.terms) link.handleSignal(data, this.terms, now);
    // The broker's backlog can hold input from a player who has since left.
    if (!this.isMember(from)) this.dropLink(link);
  }

  /** @param {number} now */
  poll(now) {
    const changed = [...this.links.values()].filter((link) =>
      link.poll(this.isOnRelay(link.playerId), now),
    );
    this.publish(now);
    for (const { playerId, reported } of changed) {
      this.options.emit("link", { playerId, ...reported });
    }
    this.reportPause(now);
  }

  /** @param {number} now */
  reportPause(now) {
    const { facts, emit } = this.options;
    const conditions = facts.players.map((player) => {
      const link = this.links.get(player.playerId);
      return { ...player, silent: !!link && link.silence.tooLong };
    });
    const before = facts.waitingFor;
    const waitingFor = this.judge.poll(conditions, now);
    if (facts.status === "ended" || isSame(waitingFor, before)) return;
    const [pausedBy = null] = waitingFor;
    Object.assign(facts, { paused: !!pausedBy, pausedBy, waitingFor });
    if (!pausedBy) return emit("resume");
    const news = waitingFor.filter((pause) => !before.some((old) => isSame(old, pause)));
    // A game that shows the last player whom it was told of must not go on showing one who is back.
    for (const pause of news.length ? news : [pausedBy]) emit("pause", pause);
  }

  /**
   * Tells the game who is here. A player whose channel is live is here, whatever the broker says.
   * @param {number} now
   * @param {() => void} [announceFirst] Runs once the facts are whole, before any `player` event.
   */
  publish(now, announceFirst) {
    const { facts, emit } = this.options;
    const before = facts.players;
    const players = this.seats.map((seat) => {
      const link = this.links.get(seat.playerId);
      if (!link) return { ...seat, path: /** @type {const} */ ("relay"), rtt: null };
      const status = link.hasLiveChannel(now) ? "joined" : seat.status;
      return { ...seat, status, ...link.reported };
    });
    const changed = !isSame(players, before);
    if (changed) facts.players = players;
    if (announceFirst) announceFirst();
    if (changed) for (const seat of seatChanges(before, players)) emit("player", seat);
  }

  /** @param {import("../common/types.js").ScreenEvents["gap"]} gap */
  shareGap(gap) {
    const link = this.links.get(gap.playerId);
    if (link) link.inbox.shareGap(gap, localNow());
  }

  /** The links of players who can be reached only by their channel. */
  offRelay() {
    const now = localNow();
    return [...this.links.values()].filter(
      (link) => !this.isOnRelay(link.playerId) && link.hasLiveChannel(now),
    );
  }

  /** Everyone whom a message through the broker would reach. */
  onRelay() {
    const ids = new Set([...this.seats.map((seat) => seat.playerId), ...this.links.keys()]);
    return [...ids].filter((playerId) => this.isOnRelay(playerId));
  }

  hangUp() {
    for (const link of this.links.values()) link.hangUp();
  }

  close() {
    this.seats = [];
    for (const link of this.links.values()) this.dropLink(link);
  }

  /** @returns {SavedCursors} */
  snapshot() {
    return [...this.links].map(([playerId, link]) => [playerId, link.inbox.snapshot()]);
  }

  /** @param {string} id */
  isMember(id) {
    return id === HOST || this.seats.some(({ playerId }) => playerId === id);
  }

  /** @param {string} id */
  isOnRelay(id) {
    const joined = this.seats.some(
      ({ playerId, status }) => playerId === id && status === "joined",
    );
    return this.options.socket.connected && (joined || id === HOST);
  }

  /** @param {import("../common/types.js").Seat[]} seats */
  setSeats(seats) {
    this.seats = seats;
    for (const link of this.links.values()) if (!this.isMember(link.playerId)) this.dropLink(link);
  }

  /**
   * @param {string} playerId
   * @param {import("../delivery/inbox.js").Cursor[]} cursors
   * @returns {PlayerLink}
   */
  addLink(playerId, cursors) {
    const { socket, emit, onProgress } = this.options;
    const link = new PlayerLink(playerId, cursors, {
      emit,
      onProgress,
      relay: (data) => socket.send({ type: "link", to: playerId, data }),
      onChannelChange: () => this.pollOne(link),
    });
    this.links.set(playerId, link);
    return link;
  }

  /**
   * Keeps one link's facts fresh between ticks, which a hidden page may not get.
   * @param {PlayerLink} link
   */
  pollOne(link) {
    const { playerId, present } = link;
    if (!this.links.has(playerId)) return;
    const now = localNow();
    const changed = link.poll(this.isOnRelay(playerId), now);
    if (changed || link.present !== present) this.publish(now);
    if (changed) this.options.emit("link", { playerId, ...link.reported });
  }

  /** @param {PlayerLink} link */
  dropLink(link) {
    this.links.delete(link.playerId);
    link.hangUp();
    link.releaseHeld();
  }
}
