import { TabState } from "../common/storage.js";
import { portToFrame } from "./port.js";
import { GameQueue } from "./queue.js";
import { serveGame } from "./serve.js";

/**
 * Bridges a screen that holds the socket to the game in `frame`. Call it before the frame loads.
 * @param {import("../common/types.js").Screen} screen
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
  /** @type {TabState} */
  const tabState = new TabState(`game:${location.pathname}${location.search}`, owed);
  /** @type {GameQueue} */
  const queue = new GameQueue(tabState.take() || []);
  const served = serveGame(screen, portToFrame(frame, origin), queue, {
    onLobby,
    onGameReady,
    onQueueChange: () => tabState.changed(),
  });

  /**
   * For a game that has no SDK.
   * @param {string} name
   * @param {object} [fields]
   */
  function postPlainly(name, fields) {
    if (!loaded || served.hasGuest() || !frame.contentWindow) return false;
    frame.contentWindow.postMessage({ type: `castbroker:${name}`, ...fields }, origin);
    return true;
  }

  /** @param {import("../common/types.js").Input} input */
  function postInput(input) {
    const { from, inputType, inputData } = input;
    if (postPlainly("input", { from, inputType, inputData })) postedPlainly.add(input);
  }

  function handleLoad() {
    // A frame with no address yet loads a blank page.
    loaded = !!frame.src;
    for (const { name, value } of owed()) if (name === "input") postInput(value);
    for (const pause of screen.waitingFor) postPlainly("pause", pause);
  }

  const stops = [
    screen.on("input", postInput),
    screen.on("pause", (pause) => postPlainly("pause", pause)),
    screen.on("resume", () => postPlainly("resume")),
  ];
  frame.addEventListener("load", handleLoad);
  return {
    close() {
      frame.removeEventListener("load", handleLoad);
      for (const stop of stops) stop();
      served.close();
      tabState.close(false);
    },
  };
}
