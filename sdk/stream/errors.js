/**
 * @param {string} code
 * @param {string} message
 * @returns {import("./types.js").StreamError}
 */
export function streamError(code, message) {
  return Object.assign(new Error(message), { code });
}
