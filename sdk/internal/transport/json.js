/**
 * `JSON.stringify`, but for what it would quietly empty or drop, which is a `TypeError`.
 * @param {unknown} value
 */
export function toJson(value) {
  return JSON.stringify(value, refuseLoss) || "null";
}

/**
 * @param {string} key
 * @param {any} value As its `toJSON` left it.
 */
function refuseLoss(key, value) {
  const type = typeof value;
  if (value == null || type === "string" || type === "boolean" || Number.isFinite(value)) {
    return value;
  }
  const kind = type === "number" ? value : Object.prototype.toString.call(value).slice(8, -1);
  if (kind === "Object" || kind === "Array") return value;
  const where = key ? `, at "${key}"` : "";
  throw new TypeError(`JSON cannot hold this ${kind}${where}. Send text, numbers or plain data.`);
}
