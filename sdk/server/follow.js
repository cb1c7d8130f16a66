import { BrokerError, apiUrl, failureOf, fetchApi } from "../internal/transport/api.js";
import { Backoff } from "../internal/transport/backoff.js";

/** Three of the broker's heartbeats. */
const SILENCE_MS = 45000;

/**
 * @typedef {Extract<
 *   import("../internal/frames.js").BrokerFrame,
 *   { type: "snapshot" | "player" | "screen" | "room" | "state" | "message" | "ended" }
 * >} SessionEvent
 */

/**
 * A session's events until it ends. A lost connection is made again, and begins with a snapshot.
 * @param {string} session Its route.
 * @param {import("./call.js").Call} call
 * @param {import("./call.js").Broker} broker
 * @param {AbortSignal} [signal] Ends the iteration, without an error.
 * @returns {AsyncGenerator<SessionEvent, void>}
 */
export async function* follow(session, call, broker, signal = new AbortController().signal) {
  const backoff = new Backoff();
  let hasBegun = false;
  while (!signal.aborted) {
    try {
      for await (const event of listen(`${session}/events`, broker, signal)) {
        hasBegun = true;
        backoff.reset();
        yield event;
        if (event.type === "ended" || signal.aborted) return;
      }
    } catch (error) {
      if (signal.aborted) return;
      if (!hasBegun || !(error instanceof BrokerError)) throw error;
      if (error.code === "session_ended") {
        yield { type: "ended", reason: (await call("GET", session)).endReason };
        return;
      }
      if (error.status > 0 && error.status < 500 && error.status !== 429) throw error;
    }
    await sleep(backoff.next(), signal);
  }
}

/**
 * The events of one connection.
 * @param {string} route
 * @param {import("./call.js").Broker} broker
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<SessionEvent, void>}
 */
async function* listen(route, { brokerUrl, key, timeout }, signal) {
  const connection = new AbortController();
  const hangUp = () => connection.abort();
  /** @type {<T>(ms: number, step: Promise<T>) => Promise<T>} */
  const within = (ms, step) => {
    const timer = setTimeout(hangUp, ms);
    return step.finally(() => clearTimeout(timer));
  };
  signal.addEventListener("abort", hangUp);
  try {
    const request = fetchApi("GET", apiUrl(brokerUrl, route), {
      token: key,
      signal: connection.signal,
    });
    const response = await within(timeout, request);
    const isStream = /^text\/event-stream/.test(response.headers.get("Content-Type") || "");
    if (!isStream || !response.body) {
      throw failureOf(response, await within(timeout, response.json()).catch(() => undefined));
    }
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = "";
    for (;;) {
      const text = await within(SILENCE_MS, reader.read()).then(
        ({ value }) => value,
        () => undefined,
      );
      if (text === undefined) return;
      const lines = (unfinished + text).split("\n");
      unfinished = lines.pop() || "";
      // The broker writes each event as one line.
      for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
    }
  } finally {
    signal.removeEventListener("abort", hangUp);
    hangUp();
  }
}

/**
 * @param {number} ms
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
function sleep(ms, signal) {
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal.aborted ? 0 : ms);
    signal.addEventListener("abort", wake);
  });
}
