// Keeps a phone's display on while its player waits for a turn.
import { isWebKit } from "../internal/common/page.js";
import { build, listen } from "./page.js";
import { SILENT_CLIP } from "./silent-clip.js";

const FRAME_MS = 1000;
const REWIND_AFTER_SECONDS = 3;
/** What counts as a user's gesture. Safari takes `touchend`, and not always `pointerup`. */
const GESTURES = ["pointerup", "touchend", "keydown"];

/**
 * Keeps the display on. `mountLayout` does this by itself.
 * @returns {() => void} Lets it sleep again.
 */
export function keepAwake() {
  // Plain HTTP has no wake lock, but a phone also stays on while a video plays.
  const { renew, stop } = navigator.wakeLock ? wakeLock() : unseenVideo();
  const renewIfSeen = () => document.hidden || renew();
  // Either is lost each time the page is hidden, and Safari grants them only after a touch.
  const stops = ["visibilitychange", ...GESTURES].map((type) =>
    listen(document, type, renewIfSeen, true),
  );
  renewIfSeen();
  return () => [...stops, stop].forEach((each) => each());
}

function wakeLock() {
  /** @type {Promise<WakeLockSentinel | void>} */
  let held = Promise.resolve();
  // A refusal, on a low battery for one, costs only the convenience.
  const ask = () => navigator.wakeLock.request("screen").catch(() => {});
  return {
    renew: () => (held = held.then((lock) => (lock && !lock.released ? lock : ask()))),
    stop: () => held.then((lock) => lock && lock.release()),
  };
}

function unseenVideo() {
  const video = build("video", { class: "cb-awake", playsinline: "", "aria-hidden": "true" });
  video.style.cssText =
    "position:fixed;top:0;left:0;width:2px;height:2px;opacity:0.01;pointer-events:none";
  const stopFeeding = isWebKit() ? feedClip(video) : feedCanvas(video);
  (document.body || document.documentElement).append(video);
  return {
    renew: () => video.paused && video.play().catch(() => {}),
    stop() {
      stopFeeding();
      video.pause();
      video.remove();
    },
  };
}

/**
 * Safari stays awake only for a video that has sound, is not muted and does not loop.
 * @param {HTMLVideoElement} video
 */
function feedClip(video) {
  video.src = SILENT_CLIP;
  return listen(video, "timeupdate", () => {
    if (video.currentTime > REWIND_AFTER_SECONDS) video.currentTime = 0;
  });
}

/**
 * Chromium ignores a small file, but not a small live stream, which needs neither sound nor a tap.
 * @param {HTMLVideoElement} video
 */
function feedCanvas(video) {
  const canvas = build("canvas", { width: "16", height: "16" });
  const pen = canvas.getContext("2d");
  if (!pen) return () => {};
  Object.assign(video, { muted: true, srcObject: canvas.captureStream() });
  const draw = () => pen.fillRect(0, 0, canvas.width, canvas.height);
  const timer = setInterval(draw, FRAME_MS);
  draw();
  return () => clearInterval(timer);
}
