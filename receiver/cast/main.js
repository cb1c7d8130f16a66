// The receiver page: shows the session that its link names, or those that senders give it.
import { showNotice } from "../common/notice.js";
import { ActiveSession } from "./active-session.js";
import { keepTvAwake } from "./awake.js";
import { readLink } from "./link.js";
import { navigateByRemote } from "./remote.js";
import { listenToSenders } from "./senders.js";
import { findRefusal } from "./session.js";
import { show } from "./show.js";
import { showEnding, showWithWayOn } from "./way-on.js";

/** @import { Link } from "./link.js" */

/** With its idle timeout off, a Cast device would show a finished game all night. */
const QUIT_AFTER_MS = 5 * 60 * 1000;
const CHANNEL_PATIENCE_MS = 15000;

/** @type {ActiveSession | undefined} */
let current;
let quitTimer = 0;
let stayOnPage = () => {};

function quitIfIdle() {
  quitTimer = window.setTimeout(() => channel.then((open) => open && open.quit()), QUIT_AFTER_MS);
}

/** @param {Link} link */
async function switchTo(link) {
  if (current) current.end("closed");
  clearTimeout(quitTimer);
  stayOnPage();
  const active = (current = new ActiveSession(link));
  show(active);
  const reason = await active.ended;
  if (active !== current) return;
  stayOnPage = showEnding(reason, link);
  quitIfIdle();
}

/** @type {Link | undefined} */
let newestRequest;

/** A sender's bad link must not stop the game that is on. @param {Link} link */
async function load(link) {
  newestRequest = link;
  const refusal = await findRefusal(link);
  if (refusal) return refusal;
  if (link.href !== newestRequest.href) return "replaced";
  if (current && !current.over && current.link.href === link.href) return null;
  // A navigation would close the channel. This only lets a reload find the session again.
  history.replaceState(null, "", link.href);
  switchTo(link);
  return null;
}

async function waitForSender() {
  showNotice({ title: "Ready to cast", detail: "Start a game on your phone.", busy: true });
  quitIfIdle();
  const late = new Promise((resolve) => setTimeout(resolve, CHANNEL_PATIENCE_MS, null));
  if (!(await Promise.race([channel, late]))) location.replace("tv");
}

const channel = listenToSenders(load);
const ownLink = readLink(location.href);
if (ownLink) switchTo(ownLink);
else if (/[?&#](session|token)=/.test(location.href)) {
  const detail = "Open the whole TV link that the game gave, with both its session and its token.";
  showWithWayOn({ title: "This link is incomplete", detail });
} else waitForSender();

// A corrected link may differ only in its fragment, which alone loads nothing.
window.addEventListener("hashchange", () => location.reload());
navigateByRemote();
keepTvAwake();
