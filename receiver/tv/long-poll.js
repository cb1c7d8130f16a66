import { parseFrame } from "../../sdk/internal/receiver-api/page.js";

/** The broker answers within 20 s, so a request that lasts this long is on a dead connection. */
const DEAD_AFTER_MS = 30000;

/**
 * A GET that may wait. It is no `fetch`, which Chromium 63 can neither cancel nor time out.
 * @param {string} url @param {string} token
 * @returns {{ reply: Promise<any>, cancel: () => void }} A cancelled one replies null.
 */
export function longPoll(url, token) {
  const request = new XMLHttpRequest();
  const reply = new Promise((resolve, reject) => {
    request.onabort = () => resolve(null);
    request.onloadend = () => {
      const { status, responseText } = request;
      const body = parseFrame(responseText);
      if (status === 200 && body) return resolve(body);
      const noAnswer = { code: "unexpected_reply", message: "The server is not answering." };
      reject({ status, ...((body && body.error) || noAnswer) });
    };
  });
  request.open("GET", url);
  request.timeout = DEAD_AFTER_MS;
  request.setRequestHeader("Authorization", `Bearer ${token}`);
  request.send();
  return { reply, cancel: () => request.abort() };
}
