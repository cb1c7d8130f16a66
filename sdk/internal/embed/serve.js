import { shareGap } from "../screen/client.js";

/** Events that the game gets as they happen. One that connects later reads the facts instead. */
const LIVE_EVENTS = /** @type {const} */ ([
  "ready",
  "status",
  "player",
  "link",
  "room",
  "state",
  "message",
  "pause",
  "resume",
  "error",
  "ended",
]);

/**
 * @typedef {object} ServeHooks
 * @property {(visible: boolean) => void} [onLobby]
 * @property {() => void} [onGameReady] Each time that a page of the game connects.
 * @property {() => void} [onQueueChange]
 */

/**
 * Lends a screen to the game at the other end of `port`.
 * @param {import("../common/types.js").Screen} screen
 * @param {import("./port.js").Port} port
 * @param {import("./queue.js").GameQueue} queue
 * @param {ServeHooks} hooks
 */
export function serveGame(screen, port, queue, { onLobby, onGameReady, onQueueChange }) {
  /** @type {string | null} The page that is being served. */
  let guest = null;
  /** @type {{ reason: string } | null} */
  let ending = null;

  /** @param {object} message */
  const post = (message) => guest && port.post({ ...message, guest, time: screen.now() });

  /**
   * @param {string} name
   * @param {unknown} [value]
   * @param {boolean} [replayed] It happened before this page of the game connected.
   */
  function announce(name, value, replayed) {
    const { players, room, joinCode, paused, pausedBy, waitingFor, status } = screen;
    const { sessionData, state } = screen;
    // These two can be large, so they go only with a welcome.
    const kept = name === "ready" || name === "status" ? { sessionData, state } : {};
    const facts = { players, room, joinCode, paused, pausedBy, waitingFor, status, ...kept };
    post({ name, value, replayed, facts });
  }

  function flush() {
    // A game gets `ready` before any input, even input that was kept over a reload.
    for (const item of guest && screen.status !== "connecting" ? queue.take() : []) {
      post(item);
      if (item.untold) shareGap(screen, item.value);
    }
    if (onQueueChange) onQueueChange();
  }

  /** @param {string} id */
  function greet(id) {
    queue.rewind(false);
    guest = id;
    if (screen.status !== "connecting") {
      announce("status", screen.status);
      if (ending) announce("ended", ending);
      else announce("ready");
      for (const player of screen.players) announce("player", player);
      if (screen.room) announce("room", screen.room);
      if (screen.state !== null) announce("state", screen.state, true);
      for (const pause of screen.waitingFor) announce("pause", pause);
    }
    flush();
    if (onGameReady) onGameReady();
  }

  /** @param {any} message */
  function handle(message) {
    if (!message) return;
    if (message.type === "hello") return greet(message.guest);
    if (message.guest !== guest) return;
    switch (message.type) {
      case "receipt":
        queue.confirm(message.handled);
        return flush();
      case "goodbye":
        guest = null;
        queue.confirm(message.handled);
        queue.rewind(true);
        return flush();
      case "send":
        return screen.send(message.data, message.playerId);
      case "setState":
        return screen.setState(message.data);
      case "setLayout":
        return screen.setLayout(message.layout, message.playerId);
      case "vibrate":
        return screen.vibrate(message.pattern, message.playerId);
      case "showLobby":
        return onLobby && onLobby(message.visible);
    }
  }

  const stops = [
    port.listen(handle),
    ...LIVE_EVENTS.map((name) => screen.on(name, (value) => announce(name, value))),
    .../** @type {const} */ (["input", "gap"]).map((name) =>
      screen.on(name, (value) => {
        queue.add({ name, value });
        flush();
      }),
    ),
    screen.on("ready", flush),
    screen.on("ended", (value) => (ending = value)),
  ];
  return {
    hasGuest: () => guest !== null,
    close: () => stops.forEach((stop) => stop()),
  };
}
