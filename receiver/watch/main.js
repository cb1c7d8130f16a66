// The spectators' page: plays whatever a session is streaming, for as long as the session lasts.
import { Backoff, apiUrl } from "../../sdk/internal/receiver-api/http.js";
import { Playback } from "../../sdk/internal/receiver-api/playback.js";
import { brokerUrl } from "../common/broker.js";
import { byId } from "../common/dom.js";
import { describeEnding } from "../common/end-reasons.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { keepAwake } from "../common/wake-lock.js";
import { describeError } from "./errors.js";
import { offerFullscreen } from "./fullscreen.js";
import { watch } from "./whep.js";

const video = /** @type {HTMLVideoElement} */ (byId("game"));
const playback = new Playback(video, (blocked) => (byId("muted").hidden = !blocked));

/** @param {string} endpoint */
async function spectate(endpoint) {
  const backoff = new Backoff();
  let shown = "";
  /** A repeat would restart the animation, and be read aloud again. @param {import("../common/notice.js").Notice} notice */
  function tell(notice) {
    if (notice.title !== shown) showNotice(notice);
    shown = notice.title;
  }
  video.onplaying = () => {
    hideNotice();
    shown = "";
    backoff.reset();
  };

  tell({ title: "Connecting…", busy: true });
  for (;;) {
    let leastWaitMs = 0;
    try {
      await watch(endpoint, (media) => playback.show(media));
      tell({ title: "Reconnecting…", busy: true });
    } catch (/** @type {any} */ error) {
      const notice = describeError(error);
      tell(notice);
      if (!notice.busy) return;
      leastWaitMs = error.retryAfterMs || 0;
    }
    await new Promise((resolve) => setTimeout(resolve, Math.max(leastWaitMs, backoff.next())));
  }
}

const session = new URLSearchParams(location.search).get("session");
const ticket = new URLSearchParams(location.hash.slice(1)).get("ticket");
// A corrected link may differ only in its fragment, which alone loads nothing.
window.addEventListener("hashchange", () => location.reload());
if (session && ticket) {
  const path = `/stream/session/${encodeURIComponent(session)}/whep`;
  spectate(`${apiUrl(brokerUrl, path)}?ticket=${encodeURIComponent(ticket)}`);
  offerFullscreen(byId("fullscreen"));
  keepAwake();
} else showNotice(describeEnding("invalid_auth"));
