/** One session's time on this TV. A page may have many in turn, so each clears up after itself. */
export class ActiveSession {
  /** @param {import("./link.js").Link} link */
  constructor(link) {
    this.link = link;
    this.over = false;
    /** @type {(() => void)[]} */
    this.cleanUps = [];
    /** @type {Promise<string>} The reason: the broker's, or "closed" if this page let go. */
    this.ended = new Promise((resolve) => (this.settle = resolve));
  }

  /** @param {() => void} cleanUp */
  onEnd(cleanUp) {
    this.cleanUps.push(cleanUp);
  }

  /** @param {string} reason */
  end(reason) {
    if (this.over) return;
    this.over = true;
    for (const cleanUp of this.cleanUps) cleanUp();
    if (this.settle) this.settle(reason);
  }
}
