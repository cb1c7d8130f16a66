// A state or a layout can overtake an older one by the other path, so each says when it was sent.
import { randomId } from "../transport/wire.js";

const MAX_WRITERS = 16;

/** @returns {() => string} Gives one page's stamps, in order. */
export function stamper() {
  const writer = randomId();
  let count = 0;
  return () => `${writer}:${++count}`;
}

/** The newest stamp that has been seen from each page. */
export class StampLog {
  constructor() {
    /** @type {[string, number][]} The page that was heard from last comes first. */
    this.newest = [];
  }

  /**
   * @param {unknown} stamp What has none cannot be placed, and counts as new.
   * @returns {"new" | "repeated" | "old"} `repeated` is the very last one again.
   */
  note(stamp) {
    if (typeof stamp !== "string") return "new";
    const [writer, count] = stamp.split(":");
    const index = this.newest.findIndex(([other]) => other === writer);
    const gain = index < 0 ? 1 : Number(count) - this.newest[index][1];
    if (gain <= 0) return gain || index ? "old" : "repeated";
    const others = this.newest.filter(([other]) => other !== writer).slice(0, MAX_WRITERS - 1);
    this.newest = [[writer, Number(count)], ...others];
    return "new";
  }
}
