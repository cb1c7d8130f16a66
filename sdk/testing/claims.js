import { randomId } from "../internal/transport/wire.js";
import { refusal } from "./refusal.js";

/** @import { Connection } from "./network.js" */
/** @typedef {{ playerId: string, name?: string, connection: Connection | null }} Seat */

/** The phones that ask for an away seat. In memory, a claim waits for its answer for ever. */
export class Claims {
  /** @param {{ seats: Seat[], hostId: string | undefined, ended: boolean }} room */
  constructor(room) {
    this.room = room;
    /** @type {{ claimId: string, seat: Seat, settle(granted: boolean): void }[]} */
    this.waiting = [];
    /** @type {Connection | null} */
    this.told = null;
  }

  /** The host if connected, or else the oldest player who is. */
  get asked() {
    const present = this.room.seats.filter(({ connection }) => connection);
    const seat = present.find(({ playerId }) => playerId === this.room.hostId) || present[0];
    return seat ? seat.connection : null;
  }

  /**
   * @param {string} playerId
   * @returns {Promise<boolean>} Whether it was granted.
   */
  add(playerId) {
    const seat = this.room.seats.find((each) => each.playerId === playerId);
    if (!seat) throw refusal(404, "player_not_found", "no seat of this room has that id");
    if (seat.connection) throw refusal(409, "player_present", "that player is not away");
    if (!this.asked) throw refusal(409, "nobody_to_ask", "no other player is connected");
    return new Promise((settle) => {
      this.waiting.push({ claimId: randomId(), seat, settle });
      this.review();
    });
  }

  /** @param {string} caller @param {string} claimId @param {boolean} allow */
  answer(caller, claimId, allow) {
    const claim = this.waiting.find((each) => each.claimId === claimId);
    if (!claim || !this.asked || this.asked.token !== caller) {
      throw refusal(404, "claim_not_found", "no claim that waits for you has this id");
    }
    this.waiting = this.waiting.filter((other) => other !== claim);
    claim.settle(allow);
    this.review();
  }

  /** Declines those whose seat is no longer away, and gives the list to whoever is asked now. */
  review() {
    const { room, asked, told } = this;
    const isOpen = (/** @type {Seat} */ seat) =>
      !room.ended && room.seats.includes(seat) && !seat.connection;
    for (const { seat, settle } of this.waiting) if (!isOpen(seat)) settle(false);
    this.waiting = this.waiting.filter(({ seat }) => isOpen(seat));
    const claims = this.waiting.map(({ claimId, seat: { playerId, name } }) => ({
      claimId,
      playerId,
      name: String(name),
    }));
    this.told = claims.length ? asked : null;
    if (told && told !== this.told) told.send({ type: "claims", claims: [] });
    if (this.told) this.told.send({ type: "claims", claims });
  }
}
