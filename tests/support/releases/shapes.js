// What is kept of a reply, and whether a later one still fits it. `<string>` stands for any string.

/** Clients branch on these, so their values are kept even where only types are. */
const WORDS = /^(type|status|code|role|reason|endReason|valid|success|verified|review|provider)$/;
/** These differ from run to run, or are free to change. */
const LOOSE =
  /(Url|Token|^message|^timestamp|^lastActivityAt|^age|^iceServers|^limits|^expiresIn)$/;

function mapLeaves(value, path, map) {
  if (value === null || typeof value !== "object") return map(value, path);
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, path, map));
  const inner = ([name, item]) => [name, mapLeaves(item, [...path, name], map)];
  return Object.fromEntries(Object.entries(value).map(inner));
}

const typeOf = (value) => (value === null ? null : `<${typeof value}>`);
const isWord = (value, path) => WORDS.test(path.at(-1)) && !/^[\w-]{20,}$/.test(value);

export const typesOf = (reply) =>
  mapLeaves(reply, [], (value, path) => (isWord(value, path) ? value : typeOf(value)));

export const valuesOf = (reply) =>
  mapLeaves(reply, [], (value, path) =>
    path.some((it) => LOOSE.test(it)) ? typeOf(value) : value,
  );

/** Each way in which `actual` falls short of `kept`. */
export function shortfalls(kept, actual, path = "reply") {
  const isBranch = (value) => value !== null && typeof value === "object";
  if (isBranch(kept) && isBranch(actual) && Array.isArray(kept) === Array.isArray(actual)) {
    const inner = ([name, item]) => shortfalls(item, actual[name], `${path}.${name}`);
    return Object.entries(kept).flatMap(inner);
  }
  if (kept === actual || kept === typeOf(actual)) return [];
  return [`${path} was ${JSON.stringify(kept)}, and is ${JSON.stringify(actual)}`];
}

/** Replaces each `{{name.field}}` in a step with what an earlier step gave. */
export function fill(step, known) {
  const lookUp = (_, path) => path.split(".").reduce((value, name) => value[name], known);
  return mapLeaves(step, [], (value) => value?.replace?.(/\{\{(.+?)\}\}/g, lookUp) ?? value);
}
