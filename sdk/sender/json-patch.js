// RFC 6902, in which an app sends its store's changes.
import { isSame } from "../internal/transport/wire.js";

/** @typedef {{ op: string, path: string, from?: string, value?: unknown }} Operation */

/** @param {unknown} value */
const copy = (value) => JSON.parse(JSON.stringify(value));

/**
 * Gives a changed copy. Throws if an operation does not fit the document.
 * @param {unknown} document @param {Operation[]} operations
 */
export function applyPatch(document, operations) {
  // Held in a box, the whole document is a member like any other.
  const box = { document: copy(document) };

  /** @param {string} pointer @returns {[any, string]} */
  function locate(pointer) {
    const keys = `document${pointer}`.split("/");
    const path = keys.map((key) => key.replace(/~1/g, "/").replace(/~0/g, "~"));
    if (path.includes("__proto__")) throw new Error(`${pointer} is not data`);
    return [path.slice(0, -1).reduce(member, box), path[path.length - 1]];
  }

  /** @param {string} pointer */
  const get = (pointer) => member(...locate(pointer));

  /** @param {string} pointer @param {unknown} value */
  function add(pointer, value) {
    const [parent, key] = locate(pointer);
    if (Array.isArray(parent)) parent.splice(key === "-" ? parent.length : Number(key), 0, value);
    else parent[key] = value;
  }

  /** @param {string} pointer */
  function take(pointer) {
    const [parent, key] = locate(pointer);
    const value = member(parent, key);
    if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else delete parent[key];
    return value;
  }

  for (const { op, path, from = "", value = null } of operations) {
    if (op === "remove" || op === "replace") take(path);
    if (op === "add" || op === "replace") add(path, value);
    else if (op === "move") add(path, take(from));
    else if (op === "copy") add(path, copy(get(from)));
    else if (op !== "remove" && !(op === "test" && isSame(get(path), value))) {
      throw new Error(`${op} fails at ${path}`);
    }
  }
  return box.document;
}

/** @param {any} parent @param {string} key */
function member(parent, key) {
  if (!Object.prototype.hasOwnProperty.call(parent, key)) throw new Error(`there is no ${key}`);
  return parent[key];
}
