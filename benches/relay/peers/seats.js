// What both JavaScript relays share: rooms whose seats exist before anyone connects, as
// castbroker's do, and the envelope check.
import { randomUUID } from "node:crypto";

const PLAYERS_IN_A_ROOM = 4;

/** Maps each token, `ROOM.screen` or `ROOM.SLOT`, to its seat. A screen has no `playerId`. */
export function createSeats(rooms) {
  const seats = new Map();
  for (let room = 0; room < rooms; room++) {
    const screens = [];
    seats.set(`${room}.screen`, { playerId: undefined, screens });
    for (let slot = 0; slot < PLAYERS_IN_A_ROOM; slot++) {
      seats.set(`${room}.${slot}`, { playerId: randomUUID(), screens });
    }
  }
  return seats;
}

export function isInput(frame) {
  return (
    frame?.type === "input" &&
    typeof frame.inputType === "string" &&
    frame.inputData !== undefined &&
    (frame.seq === undefined || Number.isInteger(frame.seq))
  );
}
