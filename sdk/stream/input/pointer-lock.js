import { listen } from "../listen.js";

/** Locks this browser's pointer while the rendered page has locked its own. */
export class PointerLock {
  /**
   * @param {HTMLElement} element
   * @param {import("./types.js").InputSink} sink
   */
  constructor(element, sink) {
    this.element = element;
    this.sink = sink;
    /** The rendered page holds its lock. */
    this.wanted = false;
    /** This browser has granted ours. */
    this.held = false;
    this.unlisten = listen(document, { pointerlockchange: () => this.handleChange() });
  }

  /** @param {boolean} wanted */
  follow(wanted) {
    this.wanted = wanted;
    if (wanted) this.retry();
    else if (this.held) document.exitPointerLock();
  }

  /** Call it from a click too: a browser may refuse the lock without one. */
  retry() {
    if (!this.wanted || this.held || !this.element.requestPointerLock) return;
    Promise.resolve(this.element.requestPointerLock()).catch(() => {});
  }

  close() {
    this.follow(false);
    this.unlisten();
  }

  handleChange() {
    const wasHeld = this.held;
    const scope = /** @type {Document | ShadowRoot} */ (this.element.getRootNode());
    this.held = scope.pointerLockElement === this.element;
    if (this.held && !this.wanted) document.exitPointerLock();
    if (!wasHeld || this.held || !this.wanted) return;
    // The browser keeps to itself the Escape that ends a lock, and the page needs it to end its own.
    for (const action of ["down", "up"]) {
      this.sink.send("key", { action, code: "Escape", key: "Escape" });
    }
  }
}
