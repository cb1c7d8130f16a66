// Puts newer content where older was, and leaves its reader where they were.

/** The parts that a reader can scroll, open or focus. Each is known by the name that it is in. */
const PLACES = ".scrolls, details, summary, .plot";

/** @param {Element} part */
function keyOf(part) {
  const named = part.closest(".scrolls, .card");
  return `${named && named.getAttribute("aria-label")} ${part.tagName}`;
}

/** @param {HTMLElement} place */
const partsOf = (place) => /** @type {HTMLElement[]} */ ([...place.querySelectorAll(PLACES)]);

/** @param {HTMLElement} place @param {HTMLElement[]} newer */
export function refill(place, newer) {
  const isSame = (/** @type {Node} */ part, /** @type {number} */ index) =>
    part.isEqualNode(place.children[index]);
  // Text that is selected stays so.
  if (newer.length === place.children.length && newer.every(isSame)) return;

  const states = new Map(
    partsOf(place).map((part) => [
      keyOf(part),
      {
        top: part.scrollTop,
        left: part.scrollLeft,
        isOpen: part.hasAttribute("open"),
        hasFocus: part === document.activeElement,
      },
    ]),
  );
  place.replaceChildren(...newer);
  // All are opened before any is laid out, or the page would shrink and lose its own scroll.
  for (const part of partsOf(place)) {
    const state = states.get(keyOf(part));
    if (state && state.isOpen) part.setAttribute("open", "");
  }
  for (const part of partsOf(place)) {
    const state = states.get(keyOf(part));
    if (state) part.scrollTo(state.left, state.top);
    if (state && state.hasFocus) part.focus({ preventScroll: true });
  }
}
