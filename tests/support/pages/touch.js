// Real touches, through the browser's own input pipeline, with as many fingers as a test needs.

export class Fingers {
  #down = new Map();

  static async on(page) {
    return Object.assign(new Fingers(), { page, cdp: await page.context().newCDPSession(page) });
  }

  /** Puts a finger on the middle of an element. */
  async press(id, selector) {
    const { x, y, width, height } = await this.page.locator(selector).boundingBox();
    this.#down.set(id, { id, x: x + width / 2, y: y + height / 2 });
    await this.#dispatch("touchStart", [...this.#down.values()]);
  }

  async slide(id, dx, dy) {
    const { x, y } = this.#down.get(id);
    this.#down.set(id, { id, x: x + dx, y: y + dy });
    await this.#dispatch("touchMove", [...this.#down.values()]);
  }

  async lift(id) {
    await this.#dispatch("touchEnd", [this.#down.get(id)]);
    this.#down.delete(id);
  }

  /** The system takes every touch away, as a swipe from the screen's edge does. */
  async cancel() {
    this.#down.clear();
    await this.#dispatch("touchCancel", []);
  }

  /** Taps as a person does, so that the browser may read a double tap or a long press into it. */
  async gesture(selector, { tapCount = 1, duration = 50 }) {
    const { x, y, width, height } = await this.page.locator(selector).boundingBox();
    const tap = { x: x + width / 2, y: y + height / 2, tapCount, duration };
    await this.cdp.send("Input.synthesizeTapGesture", { ...tap, gestureSourceType: "touch" });
  }

  #dispatch(type, touchPoints) {
    return this.cdp.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
}
