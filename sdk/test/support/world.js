// A phone and some TVs running the real delivery code, on a network and a clock that a test controls.
import { Inbox, isNumbered } from "../../internal/delivery/inbox.js";
import { encodeInput } from "../../internal/delivery/outbox.js";
import { Sender } from "../../internal/delivery/sender.js";
import { DEFAULT_LIMITS, TokenBucket } from "../../internal/transport/limits.js";

const throughStorage = (snapshot) => JSON.parse(JSON.stringify(snapshot));

/** One screen: it lives through reloads, and a crash ends it. */
class Tv {
  presses = [];
  readings = [];
  gaps = [];
  attached = true;

  constructor(screenId) {
    this.screenId = screenId;
    this.load([]);
  }

  load(cursors) {
    this.inbox = new Inbox(cursors, {
      onInput: ({ inputType, inputData, latest }) =>
        latest ? this.readings.push({ inputType, inputData }) : this.presses.push(inputData),
      onGap: (gap) => this.gaps.push(gap),
    });
  }
}

export class World {
  now = 1_000_000;
  /** Each packet on its way is a function that delivers it. */
  packets = [];
  /** Every screen that there has been, oldest first. */
  everyTv = [];
  pressed = 0;
  readingsSent = 0;
  newestReadings = new Map();
  phoneGaps = [];
  fullWarnings = 0;
  epochs = 0;

  constructor({ screens = 1 } = {}) {
    this.tvs = Array.from({ length: screens }, () => this.#newTv());
    this.#startPhone(null);
  }

  press(count = 1, padding = undefined) {
    for (let i = 0; i < count; i++) {
      const press = { n: ++this.pressed, epoch: this.epochs, padding };
      this.sender.add(encodeInput("press", press), false, this.now);
    }
    this.#poll();
  }

  read(inputType) {
    this.newestReadings.set(inputType, ++this.readingsSent);
    this.sender.add(encodeInput(inputType, this.readingsSent), true, this.now);
    this.#poll();
  }

  wait(ms) {
    this.now += ms;
    this.#poll();
  }

  deliver(index) {
    this.#take(index)?.();
    this.#poll();
  }

  lose(index) {
    this.#take(index);
  }

  repeat(index) {
    const packet = this.#take(index);
    if (packet) this.packets.push(packet, packet);
  }

  loseAll() {
    this.packets = [];
  }

  deliverAll() {
    for (const packet of this.packets.splice(0)) packet();
    this.#poll();
  }

  /** What the old path holds may still arrive. */
  switchPath(place) {
    const tv = this.#tv(place);
    if (tv.attached) this.sender.setRoute(tv.screenId, this.#routeTo(tv));
    this.#poll();
  }

  detach(place) {
    const tv = this.#tv(place);
    tv.attached = false;
    this.sender.setRoute(tv.screenId, null);
    this.#listScreens();
  }

  attach(place) {
    this.#tv(place).attached = true;
    this.#listScreens();
    this.switchPath(place);
  }

  addTv() {
    this.attach(this.tvs.push(this.#newTv()) - 1);
  }

  reloadTv(place) {
    const tv = this.#tv(place);
    this.detach(place);
    tv.load(throughStorage(tv.inbox.snapshot()));
    this.attach(place);
  }

  crashTv(place) {
    this.detach(place);
    this.tvs[place % this.tvs.length] = this.#newTv();
    this.attach(place);
  }

  reloadPhone() {
    this.#startPhone(throughStorage(this.sender.snapshot()));
  }

  crashPhone() {
    this.newestReadings.clear();
    this.#startPhone(null);
  }

  /** Mends the network, and runs for longer than any resend waits. It switches no working path. */
  settle() {
    this.tvs.forEach((tv, place) => tv.attached || this.attach(place));
    for (let step = 0; step < 40; step++) {
      this.wait(500);
      for (let trips = 0; this.packets.length; trips++) {
        if (trips > 1000) throw new Error("the two ends never stop talking");
        this.deliverAll();
      }
    }
  }

  #tv(place) {
    return this.tvs[place % this.tvs.length];
  }

  #newTv() {
    const tv = new Tv(`tv${this.everyTv.length}`);
    this.everyTv.push(tv);
    return tv;
  }

  #take(index) {
    return this.packets.splice(index % this.packets.length, 1)[0];
  }

  #startPhone(saved) {
    if (!saved) this.epochs++;
    this.sender = new Sender(`epoch${this.epochs}`, saved, {
      onGap: (gap) => this.phoneGaps.push(gap),
      onFull: () => this.fullWarnings++,
      onChange() {},
      onStale() {
        throw new Error("a screen acknowledged what was never sent");
      },
    });
    this.#listScreens();
    this.tvs.forEach((_, place) => this.switchPath(place));
  }

  #listScreens() {
    const attached = this.tvs.filter((tv) => tv.attached);
    const screens = attached.map(({ screenId }) => ({ screenId, reliable: true }));
    this.sender.setScreens(screens, this.now);
  }

  #routeTo(tv) {
    const post = (arrive) => this.packets.push(() => this.tvs.includes(tv) && arrive());
    return {
      sendInput: (fields) =>
        post(() => {
          const frame = JSON.parse(`{${fields}}`);
          if (!isNumbered(frame)) throw new Error(`a screen would refuse ${fields}`);
          tv.inbox.handleInput(frame, this.now);
        }),
      sendLink: (sync) => post(() => tv.inbox.handleSync(sync, this.now)),
      backlog: () => 0,
      budget: new TokenBucket(800, 800),
      frameBytes: DEFAULT_LIMITS.frameBytes,
      repeatReadingMs: 100,
    };
  }

  #poll() {
    this.sender.poll(this.now);
    for (const { inbox, screenId } of this.tvs) {
      const ack = throughStorage(inbox.pollAck(this.now));
      if (ack) this.packets.push(() => this.sender.handleAck(screenId, ack));
    }
  }
}

/** How many inputs the gaps with this reason add up to. A restart of unknown size counts as one. */
export function total(gaps, reason) {
  return gaps
    .filter((gap) => gap.reason === reason)
    .reduce((sum, gap) => sum + (gap.count ?? 1), 0);
}

export const numbersOf = (tv) => tv.presses.map(({ n }) => n);

export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
