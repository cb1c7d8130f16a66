/**
 * @param {EventTarget} target
 * @param {Record<string, (event: any) => void>} listeners
 * @param {AddEventListenerOptions} [options]
 * @returns {() => void} Stops listening.
 */
export function listen(target, listeners, options = { passive: false }) {
  const entries = Object.entries(listeners);
  for (const [name, listener] of entries) target.addEventListener(name, listener, options);
  return () => {
    for (const [name, listener] of entries) target.removeEventListener(name, listener, options);
  };
}
