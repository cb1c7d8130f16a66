const MAX_HELD = 64;

/** @typedef {{ inputType: string, inputData: any, latest: boolean }} Release */

/** Remembers which of a player's buttons are down and which sticks are off centre. */
export class HeldControls {
  constructor() {
    /** @type {Map<string, Release>} */
    this.releases = new Map();
  }

  /**
   * @param {string} inputType
   * @param {any} inputData
   */
  track(inputType, inputData) {
    if (!inputData) return;
    if (inputType === "button") {
      const { id, pressed } = inputData;
      const release = { inputType, inputData: { id, pressed: false }, latest: false };
      this.set(JSON.stringify([id]), pressed, release);
    } else if (inputType === "stick" || inputType.startsWith("stick:")) {
      const release = { inputType, inputData: { x: 0, y: 0 }, latest: true };
      this.set(inputType, inputData.x || inputData.y, release);
    }
  }

  /**
   * @param {string} control
   * @param {unknown} held
   * @param {Release} release
   */
  set(control, held, release) {
    if (!held) this.releases.delete(control);
    else if (this.releases.size < MAX_HELD) this.releases.set(control, release);
  }

  /** The inputs that let go of everything. */
  releaseAll() {
    const releases = [...this.releases.values()];
    this.releases.clear();
    return releases;
  }
}
