// Any browser as a TV: pairs, shows the session, and pairs again. It never navigates, which would
// cost it full screen and the permission to play sound.
import { load, store } from "../../sdk/internal/receiver-api/page.js";
import { ActiveSession } from "../cast/active-session.js";
import { keepTvAwake } from "../cast/awake.js";
import { readLink } from "../cast/link.js";
import { navigateByRemote } from "../cast/remote.js";
import { show } from "../cast/show.js";
import { brokerUrl } from "../common/broker.js";
import { describeEnding } from "../common/end-reasons.js";
import { makeFullscreenButton } from "../common/fullscreen.js";
import { showNotice } from "../common/notice.js";
import { sleep } from "../common/sleep.js";
import { offerMenu } from "./menu.js";
import { pair } from "./pairing.js";

const KEPT_LINK = "tv:link";
const END_NOTICE_MS = 2000;

/** The TV may know the broker by another name than the host's phone does. @param {string} receiverUrl */
function onThisOrigin(receiverUrl) {
  const { search, hash } = new URL(receiverUrl);
  return new URL(`cast${search}${hash}`, brokerUrl).href;
}

/** @param {import("../cast/link.js").Link} link */
async function play(link) {
  // Input that is kept over a reload is filed under the page's address, and is for one session only.
  history.replaceState(history.state, "", `?session=${encodeURIComponent(link.sessionId)}`);
  const active = new ActiveSession(link);
  offerMenu(active);
  show(active);
  const reason = await active.ended;
  history.replaceState(history.state, "", location.pathname);
  return reason;
}

async function run() {
  for (;;) {
    const link = load(KEPT_LINK) || readLink(onThisOrigin(await pair()));
    store(KEPT_LINK, link);
    const reason = link ? await play(link) : "invalid_auth";
    store(KEPT_LINK, null);
    if (reason === "closed") continue;
    showNotice(describeEnding(reason));
    await sleep(END_NOTICE_MS);
  }
}

for (const button of document.querySelectorAll("button.fullscreen")) {
  makeFullscreenButton(/** @type {HTMLElement} */ (button));
}
navigateByRemote();
keepTvAwake();
run();
