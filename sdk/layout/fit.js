// Sizes the controls by their words and by the room that they have, which may be a corner of a page.
// Whatever the layout, each gets a place of its own: where they crowd, they shrink.

/** The longest label on a round button, by how many share the face. More, or longer, become tiles. */
const ROUND_LABELS = [0, 16, 7, 6, 5];
/** The most of the height that the small buttons may take, and of the width when between the thumbs. */
const MENU_SHARE = 1 / 3;
/** The styles place this many zones. More go in a grid. */
const FEW_ZONES = 4;
/** Tiles that would be lower than this, in pixels, go in more columns. */
const LOW_TILE = 40;

/** @param {HTMLElement} view */
export function fit(view) {
  /** @param {string} selector @returns {NodeListOf<HTMLElement>} */
  const all = (selector) => view.querySelectorAll(selector);
  view.classList.toggle("cb-wide", view.clientWidth > view.clientHeight * 1.2);
  for (const menu of all(".cb-menu")) fitMenu(menu, view);
  for (const thumbs of all(".cb-thumbs")) fitThumbs(thumbs);
  for (const cluster of all("[data-buttons]")) fitFace(cluster);
  for (const zone of all(".cb-zone")) {
    zone.style.setProperty("--cb-room", `${Math.min(zone.clientWidth, zone.clientHeight)}px`);
  }
}

/** @param {HTMLElement} menu @param {HTMLElement} view */
function fitMenu(menu, view) {
  menu.className = "cb-menu";
  const { offsetWidth, offsetHeight } = menu;
  view.style.setProperty("--cb-menu-width", `${offsetWidth}px`);
  view.style.setProperty("--cb-menu-height", `${offsetHeight}px`);
  const isAlone = !view.querySelector(".cb-page, .cb-thumbs");
  if (offsetHeight > view.clientHeight * (isAlone ? 0.8 : MENU_SHARE)) {
    menu.classList.add("cb-packed");
    pack(menu, 2);
  } else if (offsetWidth <= view.clientWidth * MENU_SHARE) {
    menu.classList.add("cb-narrow");
  }
}

/** @param {HTMLElement} thumbs */
function fitThumbs(thumbs) {
  const zones = thumbs.children.length;
  const buttons = thumbs.querySelectorAll("[data-buttons] > *").length;
  const isCrowded = zones > FEW_ZONES || (zones > 2 && buttons > FEW_ZONES);
  thumbs.classList.toggle("cb-packed", isCrowded);
  if (!isCrowded) return;
  // Many buttons take whole rows, a cell for every two of them.
  const cells = buttons > FEW_ZONES ? Math.ceil(buttons / 2) : 0;
  const columns = pack(thumbs, 1, cells ? zones - 1 + cells : zones);
  const face = thumbs.lastElementChild;
  if (cells && face instanceof HTMLElement) {
    face.style.gridArea = `span ${Math.ceil(cells / columns)} / 1 / auto / -1`;
  }
}

/** @param {HTMLElement} cluster */
function fitFace(cluster) {
  const buttons = /** @type {HTMLElement[]} */ ([...cluster.children]);
  const longest = Math.max(...buttons.map(({ textContent }) => [...String(textContent)].length));
  const isRound = longest <= (ROUND_LABELS[buttons.length] || 0);
  cluster.className = isRound ? "cb-round" : "cb-tiles";
  cluster.style.setProperty("--cb-letters", String(Math.max(3, Math.min(longest, 9))));
  const overflows = cluster.scrollWidth > cluster.clientWidth;
  if (isRound || (buttons[0].offsetHeight >= LOW_TILE && !overflows)) return;
  cluster.classList.add("cb-packed");
  pack(cluster, 1.5);
}

/**
 * Gives a grid the number of columns that makes its cells largest.
 * @param {HTMLElement} grid @param {number} aspect The width over the height that suits a cell.
 */
function pack(grid, aspect, cells = grid.children.length) {
  const { clientWidth, clientHeight } = grid;
  /** @param {number} columns */
  const size = (columns) =>
    Math.min(clientWidth / columns / aspect, clientHeight / Math.ceil(cells / columns));
  let best = 1;
  for (let columns = 2; columns <= cells; columns++) if (size(columns) > size(best)) best = columns;
  grid.style.setProperty("--cb-columns", String(best));
  return best;
}
