const INVISIBLE = /[\u00ad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\u3164\ufeff]/g;

/**
 * Roughly what the broker makes of a name: nothing, if nothing of it can be seen.
 * @param {string} [name]
 */
export function tidyName(name = "") {
  return name.replace(INVISIBLE, "").trim() || undefined;
}
