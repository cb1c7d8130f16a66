// The game's tab, as the browser knows it.

let zoom = 1;

/** It is the oldest: any later one is this page's, or a pop-up that is being closed. */
export async function gameTabId() {
  return Math.min(...(await chrome.tabs.query({})).map((/** @type {any} */ tab) => tab.id));
}

/** @param {number} factor */
export async function setZoom(factor = 1) {
  if (factor === zoom) return;
  zoom = factor;
  await applyZoom();
}

/** A blank tab refuses, and is zoomed once it has a page. */
async function applyZoom() {
  await chrome.tabs.setZoom(await gameTabId(), zoom).catch(() => {});
}

// Zoom belongs to an origin, so each new one needs it again.
chrome.tabs.onUpdated.addListener((/** @type {number} */ _, /** @type {any} */ change) => {
  if (change.url) applyZoom();
});
