// What players who do not read cost in memory, and whether it comes back.
import { setTimeout as pause } from "node:timers/promises";
import { roundTrip, withRig } from "./rig.js";

export const PLAYERS = 200;
export const MESSAGE_BYTES = 250_000;
/** More than the kernel and the broker together will hold for one socket. */
const MESSAGES = 48;
/** Memory is back once it is this near to what it was. */
export const NEAR_MB = 10;
export const MOST_SECONDS = 60;

async function flood(rig) {
  const { broker } = rig;
  const session = await rig.create({ maxPlayers: PLAYERS });
  const screen = await rig.attachScreen(session);
  const players = [];
  while (players.length < PLAYERS) players.push(await rig.join(session));
  for (const player of players) player.pause();
  const memoryBefore = broker.megabytes("VmRSS");

  const message = { type: "message", data: "x".repeat(MESSAGE_BYTES) };
  for (let sent = 0; sent < MESSAGES; sent++) {
    screen.sendFrame(message);
    await roundTrip(screen);
  }

  // The players keep their connections, and still do not read.
  await rig.end(session);
  const endedAt = performance.now();
  const seconds = () => (performance.now() - endedAt) / 1000;
  const isBack = () => broker.megabytes("VmRSS") < memoryBefore + NEAR_MB;
  while (!isBack() && seconds() < MOST_SECONDS) await pause(100);
  return {
    memoryBefore,
    memoryPeak: broker.megabytes("VmHWM"),
    memoryAfter: broker.megabytes("VmRSS"),
    secondsToReturn: isBack() ? seconds() : Infinity,
  };
}

export const measureQueues = (binary) => withRig(binary, flood);
