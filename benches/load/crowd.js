// What one room's crowd costs as it comes, and what it does to other rooms as it goes.
import { setTimeout as pause } from "node:timers/promises";
import { startBystanders } from "./bystanders.js";
import { roundTrip, withRig } from "./rig.js";

/** The largest room, and a quarter of it. */
export const LARGE = { seats: 256, people: 1256 };
export const SMALL = { seats: 64, people: 314 };
const JOINING_AT_ONCE = 16;
const QUIET_MS = 500;

class Crowd {
  phones = [];
  heardAt = 0;

  constructor(rig) {
    this.rig = rig;
  }

  #listenTo(socket) {
    const hear = () => (this.heardAt = performance.now());
    return socket.on("message", hear).on("close", hear);
  }

  /** Returns the CPU seconds from the first join until everyone has been told of everyone. */
  async gather({ seats, people }) {
    const { rig } = this;
    this.session = await rig.create({ maxPlayers: seats, audience: true });
    this.screen = this.#listenTo(await rig.attachScreen(this.session));
    const before = rig.cpuSeconds();
    let waiting = people;
    const joinInTurn = async () => {
      while (waiting-- > 0) this.phones.push(this.#listenTo(await rig.join(this.session)));
    };
    await Promise.all(Array.from({ length: JOINING_AT_ONCE }, joinInTurn));
    await this.settle();
    return rig.cpuSeconds() - before;
  }

  /** Returns when the last news came. A silent thread may be a busy one, so it is asked too. */
  async settle() {
    for (;;) {
      const newsAt = this.heardAt;
      await pause(QUIET_MS);
      if (this.heardAt !== newsAt) continue;
      const askedAt = performance.now();
      await roundTrip(this.screen);
      if (performance.now() - askedAt < QUIET_MS / 5) return newsAt;
    }
  }
}

/** Everyone goes at once, by `go`. Gives the delays of the presses that were made meanwhile. */
async function comeAndGo(rig, go) {
  const crowd = new Crowd(rig);
  const cpu = await crowd.gather(LARGE);
  const bystanders = await startBystanders(rig, crowd.session);
  const start = performance.now();
  crowd.phones.forEach(go);
  await Promise.all(crowd.phones.map(({ closed }) => closed));
  const delays = await bystanders.delaysBetween(start, await crowd.settle());
  return { cpu, p99: delays.toSorted((a, b) => a - b)[Math.ceil(delays.length * 0.99) - 1] };
}

export async function measureCrowd(binary) {
  const smallCpu = await withRig(binary, (rig) => new Crowd(rig).gather(SMALL));
  const goBy = (go) => withRig(binary, (rig) => comeAndGo(rig, go));
  const leaving = await goBy((phone) => phone.sendFrame({ type: "leave" }));
  const dropping = await goBy((phone) => phone.terminate());
  const largeCpu = (leaving.cpu + dropping.cpu) / 2;
  return {
    smallCpu,
    largeCpu,
    cpuRatio: largeCpu / smallCpu,
    leavingP99: leaving.p99,
    droppingP99: dropping.p99,
  };
}
