// In a cloud cast, this page is the session's screen. It outlives the game's reloads and crashes.
import { GameQueue } from "../../../sdk/internal/embed/queue.js";
import { serveGame } from "../../../sdk/internal/embed/serve.js";
import { openScreen } from "../../../sdk/internal/screen/client.js";

/** @type {any} */
const global = window;

/**
 * Sends the broker one of the reports in screen.rs.
 * @param {string} type
 * @param {object} [fields]
 */
function report(type, fields) {
  // A lone surrogate would make the whole report unreadable.
  const wellFormed = (/** @type {string} */ _, /** @type {any} */ value) =>
    typeof value === "string" ? value.toWellFormed() : value;
  global.reportFromScreen(JSON.stringify({ type, ...fields }, wellFormed));
}

/** @param {{ socketUrl: string, token: string, gameMayTakeOver: boolean }} setup */
function start({ socketUrl, token, gameMayTakeOver }) {
  const screen = openScreen({ socketUrl, token });
  let isTakenOver = false;
  let visible = true;

  function showLobby() {
    const { players, room, pausedBy, waitingFor } = screen;
    report("lobby", { players, room, pausedBy, waitingFor, visible });
  }
  /** @param {boolean} wanted */
  function setLobby(wanted) {
    visible = wanted;
    showLobby();
  }
  for (const name of /** @type {const} */ (["ready", "player", "room", "pause", "resume"])) {
    screen.on(name, showLobby);
  }
  // Until the game says what it wants, the first input is the sign that play has begun.
  const stopGuessing = screen.on("input", () => visible && setLobby(false));

  /** @type {Map<string, number>} Kept past a player's leaving, for the releases that follow it. */
  const slots = new Map();
  screen.on("input", ({ from, inputType, inputData }) => {
    if (isTakenOver) return;
    const slot = screen.players.find((player) => player.playerId === from)?.slot ?? slots.get(from);
    if (slot !== undefined && !slots.has(from)) {
      for (const [id, held] of slots) if (held === slot) slots.delete(id);
      slots.set(from, slot);
    }
    report("playerInput", { from, slot, inputType, inputData });
  });

  if (gameMayTakeOver) {
    /** @type {import("../../../sdk/internal/embed/port.js").Port} */
    const port = {
      post: (message) => report("toGame", { message }),
      listen(listener) {
        global.fromGame = listener;
        return () => {};
      },
    };
    serveGame(screen, port, new GameQueue([]), {
      onGameReady: () => (isTakenOver = true),
      onLobby(wanted) {
        stopGuessing();
        setLobby(wanted);
      },
    });
  }
}

Object.assign(global, { start, fromGame() {} });
report("loaded");
