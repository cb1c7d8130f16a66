// Says so when a framed game does not come up, so that the TV is never just blank.
import { hideNotice, showNotice } from "../common/notice.js";
import { sleep } from "../common/sleep.js";
import { focusGame } from "./focus.js";
import { checkFraming } from "./frame-check.js";
import { focusButton } from "./remote.js";
import { setToast } from "./toast.js";

/** A game with the SDK speaks within this of loading, and is spared the check. */
const QUIET_MS = 1500;
const PATIENCE_MS = 10000;
/** A game that cannot be checked may be playing well, so the warning cannot stay for good. */
const WARNING_MS = 60000;

/**
 * Call it before the frame loads. Returns the function that stops watching.
 * @param {HTMLIFrameElement} frame @param {URL} gameUrl
 */
export function watchGame(frame, gameUrl) {
  const cure = `It must load, and allow framing: drop X-Frame-Options, and allow ${location.origin} in frame-ancestors.`;
  let isWatching = true;
  let isNoticeShown = false;
  let timer = window.setTimeout(warn, PATIENCE_MS);

  function warn() {
    setToast("game", `The game at ${gameUrl.host} has not answered. ${cure}`);
    timer = window.setTimeout(withdraw, WARNING_MS);
  }

  function withdraw() {
    clearTimeout(timer);
    setToast("game", "");
    if (!isNoticeShown) return;
    isNoticeShown = false;
    hideNotice();
    focusGame();
  }

  function stop() {
    if (isWatching) withdraw();
    isWatching = false;
    window.removeEventListener("message", handleMessage);
  }

  function retry() {
    withdraw();
    timer = window.setTimeout(warn, PATIENCE_MS);
    frame.src = gameUrl.href;
  }

  /** @param {MessageEvent} event */
  function handleMessage({ source, origin }) {
    if (source === frame.contentWindow && origin === gameUrl.origin) stop();
  }

  async function check() {
    await sleep(QUIET_MS);
    const verdict = isWatching && (await checkFraming(gameUrl.href));
    if (verdict === "loads") stop();
    if (verdict !== "fails" || !isWatching) return;
    withdraw();
    isNoticeShown = true;
    showNotice({
      title: "The game cannot be shown",
      detail: `The page at ${gameUrl.host} is missing, or refuses to be framed. ${cure}`,
      actions: { "Try again": retry, "Show it anyway": stop },
    });
    focusButton(0);
  }

  window.addEventListener("message", handleMessage);
  frame.addEventListener("load", check);
  return stop;
}
