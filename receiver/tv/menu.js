// The menu that a remote's Back opens over a session.
import { watchPage } from "../../sdk/internal/receiver-api/page.js";
import { focusGame } from "../cast/focus.js";
import { focusButton } from "../cast/remote.js";
import { byId } from "../common/dom.js";

const BACK_KEYS = ["BrowserBack", "GoBack"];
/** Samsung's and LG's, which have no name. */
const BACK_KEY_CODES = [10009, 461];
const OVER_SESSION = "session";

const menu = byId("menu");
const opener = byId("open-menu");

/** @param {boolean} open */
function setOpen(open) {
  menu.hidden = !open;
  if (!focusButton(0)) focusGame();
}

/** The game's frame keeps all keys to itself, but on most TVs Back also steps through the history. */
function catchBack() {
  if (history.state !== OVER_SESSION) history.pushState(OVER_SESSION, "");
}

/** @param {KeyboardEvent} event */
function handleKey(event) {
  const isBack = BACK_KEYS.includes(event.key) || BACK_KEY_CODES.includes(event.keyCode);
  // A streamed game may have its own use for Escape.
  const isForGame = menu.hidden && byId("stream").contains(document.activeElement);
  if (isBack || (event.key === "Escape" && !isForGame)) {
    if (!event.repeat) setOpen(menu.hidden);
  } else if (event.key === "Tab" && !menu.hidden) focusButton(event.shiftKey ? -1 : 1);
  else return;
  event.preventDefault();
  event.stopPropagation();
}

/** @param {import("../cast/active-session.js").ActiveSession} active */
export function offerMenu(active) {
  opener.hidden = false;
  opener.onclick = () => setOpen(true);
  byId("resume").onclick = () => setOpen(false);
  byId("disconnect").onclick = () => active.end("closed");

  catchBack();
  const unwatch = watchPage({
    popstate() {
      catchBack();
      setOpen(menu.hidden);
    },
  });
  window.addEventListener("keydown", handleKey, true);
  active.onEnd(() => {
    unwatch();
    window.removeEventListener("keydown", handleKey, true);
    menu.hidden = opener.hidden = true;
  });
}
