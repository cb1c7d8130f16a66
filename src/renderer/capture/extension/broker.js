/**
 * @typedef {object} Picture
 * @property {number} width
 * @property {number} height
 * @property {number} fps
 * @property {number} zoom
 * @property {number} maxBitrate
 * @property {boolean} mayShrink
 */

/** @type {any} */
const global = window;

/**
 * Sends the broker one of the reports in capture/mod.rs.
 * @param {string} type
 * @param {object} [fields]
 */
export function report(type, fields) {
  // A lone surrogate would make the whole report unreadable.
  const wellFormed = (/** @type {string} */ _, /** @type {any} */ value) =>
    typeof value === "string" ? value.toWellFormed() : value;
  global.reportToBroker(JSON.stringify({ type, ...fields }, wellFormed));
}

/** The broker adds its binding at about the time that this page loads. */
export async function brokerIsListening() {
  while (!global.reportToBroker) await new Promise((resolve) => setTimeout(resolve, 5));
}
