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

/** Safari, and every other browser on an iPhone. */
export function isWebKit() {
  return typeof navigator !== "undefined" && /^Apple/.test(navigator.vendor);
}

export function isHidden() {
  return typeof document !== "undefined" && document.hidden;
}
