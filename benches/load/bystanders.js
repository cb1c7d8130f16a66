// Small rooms that play on beside a crowd. Their clients have a thread of their own, so that the
// crowd's clients do not delay them.
import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";
import { Worker, isMainThread, parentPort, workerData } from "node:worker_threads";
import { until } from "../../tests/support/wait.js";
import { PATIENCE_MS, connect } from "./rig.js";

const ROOMS = 4;
const PRESS_EVERY_MS = 5;
const WARM_UP_MS = 500;

/** They share the relay thread of `neighbour`, and are pressing when this resolves. */
export async function startBystanders(rig, neighbour) {
  const rooms = [];
  while (rooms.length < ROOMS) {
    const session = await rig.create();
    if (rig.threadOf(session) !== rig.threadOf(neighbour)) continue;
    rooms.push({ session, seat: await rig.takePlace(session) });
  }
  const worker = new Worker(new URL(import.meta.url), {
    workerData: { rooms, origin: performance.timeOrigin },
  });
  rig.scope.after(() => worker.terminate());
  await once(worker, "message");

  /** Stops them, and gives the milliseconds that each press of that time took. */
  async function delaysBetween(start, end) {
    worker.postMessage("stop");
    const [presses] = await once(worker, "message");
    return presses.filter(({ at }) => at >= start && at <= end).map(({ delay }) => delay);
  }
  return { delaysBetween };
}

async function play({ rooms, origin }) {
  const now = () => performance.timeOrigin - origin + performance.now();
  const [players, presses] = [[], []];
  for (const { session, seat } of rooms) {
    (await connect(session, session.receiverToken)).on("message", (text) => {
      const { type, inputData: at } = JSON.parse(text);
      if (type === "input") presses.push({ at, delay: now() - at });
    });
    players.push(await connect(seat, seat.sessionToken));
  }

  // No press waits for the last, or a stall would count only once.
  let sent = 0;
  const pressing = setInterval(() => {
    for (const it of players) it.sendFrame({ type: "input", inputType: "press", inputData: now() });
    sent += players.length;
  }, PRESS_EVERY_MS);
  await pause(WARM_UP_MS);
  parentPort.postMessage("pressing");
  await once(parentPort, "message");
  clearInterval(pressing);
  await until("every press to arrive", () => presses.length === sent, PATIENCE_MS);
  parentPort.postMessage(presses);
}

if (!isMainThread) await play(workerData);
