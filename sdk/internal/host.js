import { portToFrame } from "./bridge/port.js";
import { GameQueue } from "./bridge/queue.js";
import { serveGame } from "./bridge/serve.js";
import { Handover } from "./storage.js";

/**
 * Bridges a screen that holds the socket to the game in `frame`. Call it before the frame loads.
 * @param {import("./types.js").Screen} screen
 * @param {HTMLIFrameElement} frame
 * @param {{ origin: string, onLobby?: (visible: boolean) => void, onGameReady?: () => void }} options
 * @returns {{ close(): void }}
 */
export function hostGame(screen, frame, { origin, onLobby, onGameReady }) {
  /** @type {WeakSet<object>} Input that went out as a window message. It is still kept, for an SDK that connects late. */
  const postedPlainly = new WeakSet();
  const owed = () => queue.unhandled(false).filter(({ value }) => !postedPlainly.has(value));
  let loaded = false;

  // Players have been told that this input arrived, so it must outlive a reload of this page.
  /** @type {Handover} */
  const handover = new Handover(`game:${location.pathname}${location.search}`, owed);
  /** @type {GameQueue} */
  const queue = new GameQueue(handover.take() || []);
  const served = serveGame(screen, portToFrame(frame, origin), queue, {
    onLobby,
    onGameReady,
    onQueueChange: () => handover.changed(),
  });

  /** @param {import("./types.js").Input} input For a game that has no SDK. */
  function postPlainly(input) {
    if (!loaded || served.hasGuest() || !frame.contentWindow) return;
    const { from, inputType, inputData } = input;
    frame.contentWindow.postMessage(
      { type: "castbroker:input", from, inputType, inputData },
      origin,
    );
    postedPlainly.add(input);
  }

  function handleLoad() {
    // A frame with no address yet loads a blank page.
    loaded = !!frame.src;
    for (const { name, value } of owed()) if (name === "input") postPlainly(value);
  }

  const stopPosting = screen.on("input", postPlainly);
  frame.addEventListener("load", handleLoad);
  return {
    close() {
      frame.removeEventListener("load", handleLoad);
      stopPosting();
      served.close();
      handover.close(false);
    },
  };
}
