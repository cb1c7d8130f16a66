/**
 * Wraps a name for use inside a sentence, so that its script's direction cannot reorder the words
 * around it. It is what `<bdi>` does, for where there is only text, as on a canvas.
 * @param {string} name
 */
export function isolate(name) {
  return `\u2068${String(name).replace(/[\u202a-\u202e\u2066-\u2069]/g, "")}\u2069`;
}
