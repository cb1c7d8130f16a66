/**
 * A socket URL that leads to one node of a cluster names another, which leads to any node.
 * @param {string} socketUrl
 * @returns {string} That other URL, or the same one if it names none.
 */
export function fallbackOf(socketUrl) {
  return new URLSearchParams(socketUrl.split("?")[1]).get("fallback") || socketUrl;
}
