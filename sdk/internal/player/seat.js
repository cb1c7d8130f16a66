import { load, store } from "../common/storage.js";

/**
 * The seat that the join page put in this page's fragment, or that this tab had before a reload.
 * @returns {{ socketUrl: string, sessionToken: string }}
 */
export function seatOfThisPage() {
  // The simulator's phones are frames of one tab, so they share its storage. Each has its own lane.
  const isFramed = window.parent !== window;
  const [, lane = ""] = (isFramed && /[?&](lane=\d+)(&|$)/.exec(location.search)) || [];
  // A frame's name outlasts a router that drops the query.
  if (lane && !window.name) window.name = lane;
  const key = isFramed ? `seat${window.name}` : "seat";
  const fragment = new URLSearchParams(location.hash.slice(1));
  let socketUrl = fragment.get("socket");
  const sessionToken = fragment.get("token");
  if (!socketUrl || !sessionToken) {
    const seat = load(key);
    if (seat) return seat;
    const error = new Error("This page has no seat. Open it through the session's join link.");
    throw Object.assign(error, { code: "no_seat" });
  }
  if (lane && !socketUrl.includes("?")) socketUrl += `?${lane}`;
  // A shared link must not give the seat away. With no storage, though, a reload needs it there.
  if (store(key, { socketUrl, sessionToken })) {
    const url = new URL(location.href);
    const isOurs = (/** @type {string} */ part) => /^(socket|token)=/.test(part);
    url.hash = url.hash
      .slice(1)
      .split("&")
      .filter((part) => !isOurs(part))
      .join("&");
    history.replaceState(history.state, "", url.href);
  }
  return { socketUrl, sessionToken };
}
