// The window messages that a TV page written for OGS's cast-kit listens for.

/**
 * Call it before the frame loads. Returns the function that disconnects the game.
 * @param {import("../../sdk/screen.js").Screen} screen
 * @param {HTMLIFrameElement} frame @param {string} origin The game's.
 */
export function bridgeCastKit(screen, frame, origin) {
  let isLoaded = false;
  let isWelcomed = false;
  let isConnected = false;
  let postedState = "null";

  /** @param {object} message */
  function post(message) {
    if (isConnected && frame.contentWindow) frame.contentWindow.postMessage(message, origin);
  }

  function postState() {
    postedState = JSON.stringify(screen.state);
    post({ type: "CAST_STATE_UPDATE", state: screen.state });
  }

  /** Tells the game whatever it has missed, as soon as both it and the session are there. */
  function catchUp() {
    if (!isLoaded || !isWelcomed) return;
    if (!isConnected) {
      isConnected = true;
      postedState = "null";
      post({ type: "CAST_CONNECT", initialState: screen.sessionData });
    }
    if (JSON.stringify(screen.state) !== postedState) postState();
  }

  frame.addEventListener("load", () => {
    isLoaded = true;
    isConnected = false;
    catchUp();
  });
  screen.on("ready", () => {
    isWelcomed = true;
    // A `state` event may follow at once, for the same state.
    Promise.resolve().then(catchUp);
  });
  screen.on("state", postState);

  return () => {
    post({ type: "CAST_DISCONNECT" });
    isWelcomed = isConnected = false;
  };
}
