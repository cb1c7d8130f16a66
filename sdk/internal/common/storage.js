import { parseFrame } from "../transport/wire.js";
import { isHidden, watchPage } from "./page.js";

/** @param {string} key */
function readText(key) {
  try {
    return sessionStorage.getItem(`castbroker:${key}`);
  } catch (error) {
    return null;
  }
}

/** @param {string} key */
export function load(key) {
  return parseFrame(readText(key));
}

/**
 * Keeps a value for this tab, or forgets it when given null.
 * @param {string} key
 * @param {unknown} value
 * @returns {boolean} False where storage is forbidden or full.
 */
export function store(key, value) {
  try {
    // Removed first, so that a failed write cannot leave an older value behind.
    sessionStorage.removeItem(`castbroker:${key}`);
    if (value !== null) sessionStorage.setItem(`castbroker:${key}`, JSON.stringify(value));
    return true;
  } catch (error) {
    return false;
  }
}

/**
 * Passes state to the next page in this tab. A snapshot is stored only while it is exact, so a
 * page that crashed leaves none. Nothing is written while the page is in view.
 */
export class TabState {
  /**
   * @param {string} key
   * @param {() => unknown} snapshot
   * @param {() => void} [onOvertaken] Back from the history cache, and another page took over meanwhile.
   */
  constructor(key, snapshot, onOvertaken = () => {}) {
    this.key = key;
    this.snapshot = snapshot;
    /** @type {string | null} */
    this.stored = null;
    this.current = false;
    this.leaving = false;
    this.unwatch = watchPage({
      visibilitychange: () => {
        if (isHidden()) this.save();
        else if (!this.leaving) this.changed();
      },
      pagehide: () => {
        this.leaving = true;
        this.save();
      },
      pageshow: () => {
        if (!this.leaving) return;
        this.leaving = false;
        if (readText(key) !== this.stored) onOvertaken();
        this.changed();
      },
    });
  }

  /** What the last page left, if anything. It can be taken once. */
  take() {
    const saved = load(this.key);
    store(this.key, null);
    return saved;
  }

  changed() {
    if (this.leaving) return this.save();
    if (this.current) store(this.key, null);
    this.current = false;
  }

  /** A hidden page may be discarded with no further event, so its snapshot is kept fresh. */
  poll() {
    if (!this.current && isHidden()) this.save();
  }

  save() {
    store(this.key, this.snapshot());
    this.stored = readText(this.key);
    this.current = true;
  }

  /** @param {boolean} keep Whether a later connection in this tab may carry on from here. */
  close(keep) {
    this.unwatch();
    store(this.key, keep ? this.snapshot() : null);
  }
}
