// Tells a tab that is closing from one that is reloading.

/** Where the browser cannot tell the two apart, a reload counts too. @param {() => void} listener */
export function onClose(listener) {
  let isComingBack = false;
  addEventListener("pageswap", (/** @type {any} */ { activation }) => {
    isComingBack = !!activation && activation.entry.url === location.href;
  });
  addEventListener("pagehide", () => isComingBack || listener());
  // The history's cache would bring back a page that has let go of everything.
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
}
