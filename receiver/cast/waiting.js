// The line that says whose links the game is waiting for.
import { make } from "../common/dom.js";

const MOST_NAMES = 4;

/** @param {string[]} names @returns {(Node | string)[]} Nothing, for no names. */
export function waitingLine(names) {
  if (!names.length) return [];
  const named = names.length > MOST_NAMES ? names.slice(0, MOST_NAMES - 1) : names;
  /** @type {(Node | string)[]} */
  const items = named.map((name) => make("bdi", {}, name));
  if (named !== names) items.push(`${names.length - named.length} more`);
  const line = ["Waiting for ", items[0]];
  for (let at = 1; at < items.length; at++) {
    line.push(at === items.length - 1 ? " and " : ", ", items[at]);
  }
  return [...line, "…"];
}
