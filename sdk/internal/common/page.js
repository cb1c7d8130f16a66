/**
 * Listens to events of the page, if there is one. Those of the document bubble up to the window.
 * @param {Record<string, (event: any) => void>} listeners
 * @returns {() => void} Stops listening.
 */
export function watchPage(listeners) {
  if (typeof window === "undefined") return () => {};
  const entries = Object.entries(listeners);
  for (const [name, listener] of entries) window.addEventListener(name, listener);
  return () => {
    for (const [name, listener] of entries) window.removeEventListener(name, listener);
  };
}

/** A controller cancels its touches, so one in a frame would never get the keys by a click. */
export function focusWhenTouched() {
  if (typeof window === "undefined" || window.parent === window) return;
  window.addEventListener("pointerdown", takeFocus, true);
}

const takeFocus = () => document.hasFocus() || window.focus();

/** Safari, and every other browser on an iPhone. */
export function isWebKit() {
  return typeof navigator !== "undefined" && /^Apple/.test(navigator.vendor);
}

export function isHidden() {
  return typeof document !== "undefined" && document.hidden;
}
