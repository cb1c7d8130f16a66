import { toJson } from "./json.js";
import { MAX_DATA_BYTES, byteLength } from "./limits.js";

/**
 * Reads a frame, or gives null for anything but a JSON object.
 * @param {unknown} text
 * @returns {any}
 */
export function parseFrame(text) {
  try {
    const frame = typeof text === "string" ? JSON.parse(text) : null;
    return typeof frame === "object" ? frame : null;
  } catch (error) {
    return null;
  }
}

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export function isSame(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}

/** Eight random letters and digits, for things that need telling apart but are no secret. */
export function randomId() {
  const bytes = crypto.getRandomValues(new Uint8Array(8));
  return Array.from(bytes, (byte) => (byte % 36).toString(36)).join("");
}

/**
 * A screen's message or state as the broker would carry it. It throws if the broker would not.
 * @param {unknown} data
 */
export function asJson(data) {
  const text = toJson(data);
  const bytes = byteLength(text);
  if (bytes > MAX_DATA_BYTES) {
    throw new RangeError(`This data needs ${bytes} bytes; the limit is ${MAX_DATA_BYTES}.`);
  }
  return JSON.parse(text);
}
