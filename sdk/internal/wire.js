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

/** Eight random letters and digits, for things that need telling apart but are no secret. */
export function randomId() {
  const bytes = crypto.getRandomValues(new Uint8Array(8));
  return Array.from(bytes, (byte) => (byte % 36).toString(36)).join("");
}

/**
 * What the broker would carry. It throws for a value that JSON cannot hold.
 * @param {unknown} data
 */
export function asJson(data) {
  return JSON.parse(JSON.stringify(data) || "null");
}
