// What every touch control needs of the page around it.

/**
 * Stops the browser from taking touches on `element` for zooming, scrolling, selecting or menus.
 * @param {HTMLElement} element
 */
export function claimTouches(element) {
  element.classList.add("surface");
  // CSS is not enough for Safari, which still zooms on a double tap and magnifies on a long press.
  for (const type of ["touchstart", "touchend", "contextmenu"]) {
    element.addEventListener(type, (event) => event.cancelable && event.preventDefault(), {
      passive: false,
    });
  }
}

/**
 * Calls `release` when the page may miss the end of a press: a call comes in, the phone locks.
 * @param {() => void} release
 */
export function onInterruption(release) {
  window.addEventListener("blur", release);
  document.addEventListener("visibilitychange", () => document.hidden && release());
}
