// Why there is no picture, in words for a spectator. The page tries again while a notice is busy.
import { describeEnding } from "../common/end-reasons.js";

const RECONNECTING = { title: "Reconnecting…", detail: "The server is not answering.", busy: true };

/**
 * @param {{ code?: string, status?: number, message: string }} error
 * @returns {import("../common/notice.js").Notice}
 */
export function describeError({ code, status, message }) {
  if (code === "not_streaming") {
    const detail = "It shows here as soon as it is on a TV.";
    return { title: "Waiting for the game", detail, busy: true };
  }
  if (status === 410) return { title: "The game has ended", detail: "Thanks for watching." };
  if (status === 404) return describeEnding("session_not_found");
  if (status === 400 || status === 401) return describeEnding("invalid_auth");
  if (code === "too_many_viewers") {
    const detail = "You get in as soon as someone leaves.";
    return { title: "Too many are watching", detail, busy: true };
  }
  if (code === "no_media_path") {
    const detail = "The server answers, but this network cannot reach its media port.";
    return { title: "No video gets through", detail, busy: true };
  }
  if (code === "unsupported" || code === "invalid_sdp") {
    return { title: "This browser cannot play the game", detail: message };
  }
  return RECONNECTING;
}
