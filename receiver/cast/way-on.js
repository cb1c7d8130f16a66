// What the receiver page offers when its link leads to no game.
import { brokerUrl } from "../common/broker.js";
import { describeEnding } from "../common/end-reasons.js";
import { showNotice } from "../common/notice.js";
import { isCastDevice } from "./google-cast.js";
import { isPresented } from "./presentation.js";
import { focusButton } from "./remote.js";

const READING_MS = 3000;
const RETRY_MS = 3000;
const PAIR = { "Show a pairing code": () => location.replace("tv") };

/** A notice from which a remote can always get to a game. @param {import("../common/notice.js").Notice} notice */
export function showWithWayOn(notice) {
  showNotice({ ...notice, actions: { ...notice.actions, ...PAIR } });
  focusButton(0);
}

/** The page that gives a standing room's newest link, if this link names one. @param {string} href */
function nextPage(href) {
  const path = new URLSearchParams(new URL(href).hash.slice(1)).get("next") || "";
  const page = location.origin + path;
  return /^(\/[\w~%.-]+)+$/.test(path) && page.startsWith(brokerUrl) ? page : null;
}

/**
 * @param {string} reason @param {import("./link.js").Link} link
 * @returns {() => void} Keeps the page from moving on by itself.
 */
export function showEnding(reason, { href }) {
  const ending = describeEnding(reason);
  const next = nextPage(href);
  if (reason === "replaced") {
    showWithWayOn({ ...ending, actions: { "Show it here": () => location.reload() } });
    return () => {};
  }
  // A TV that the host has thrown out must not let itself back in.
  if (!next || reason === "revoked") {
    showWithWayOn(ending);
    return () => {};
  }
  showWithWayOn({ ...ending, actions: { "Start a new game": () => moveOn(0) } });

  let isWanted = true;
  /** A broker that is down would leave the browser's own error page, for good. @param {number} delayMs */
  function moveOn(delayMs) {
    window.setTimeout(async () => {
      const health = await fetch(`${brokerUrl}healthz`).catch(() => null);
      if (!isWanted) return;
      if (health && health.ok) location.replace(String(next));
      else moveOn(RETRY_MS);
    }, delayMs);
  }
  // A display that was lent for one game is given back instead.
  if (!isCastDevice && !isPresented) moveOn(READING_MS);
  return () => (isWanted = false);
}
