// The OGS app's bridge: a native store, mirrored here by JSON messages.
import { parseFrame } from "../internal/transport/wire.js";
import { applyPatch } from "./json-patch.js";

/** @param {string} handlerName @returns {{ postMessage(text: string): void } | undefined} */
function findApp(handlerName) {
  const { ReactNativeWebView, webkit } = /** @type {any} */ (window);
  return (
    ReactNativeWebView || (webkit && webkit.messageHandlers && webkit.messageHandlers[handlerName])
  );
}

/**
 * Null outside an app. `onState` gets null when the app removes the store.
 * @param {string} storeKey
 * @param {(state: any) => void} onState
 * @param {string} [handlerName] Of the WebKit message handler, in an app with no React Native.
 */
export function openStore(storeKey, onState, handlerName = "ReactNativeWebView") {
  const app = findApp(handlerName);
  if (!app) return null;
  /** @type {unknown} */
  let state = null;
  const post = (/** @type {object} */ message) => app.postMessage(JSON.stringify(message));
  const askForState = () => post({ type: "BRIDGE_READY" });

  /** @param {MessageEvent} event */
  function hear({ data, source }) {
    // A frame in the page is not the app.
    const message = source && source !== window ? null : parseFrame(data);
    if (!message || message.storeKey !== storeKey) return;
    if (message.type === "STATE_INIT") state = message.data;
    else if (message.type !== "STATE_UPDATE" || !state) return;
    else if (message.data === null) state = null;
    else {
      try {
        state = applyPatch(state, message.operations);
      } catch (outOfStep) {
        return askForState();
      }
    }
    onState(state);
  }

  // Capturing also hears Android's web view, which dispatches on the document.
  window.addEventListener("message", hear, true);
  // An app may answer at once, and the caller is not ready for that.
  Promise.resolve().then(askForState);
  return {
    dispatch: (/** @type {object} */ event) => post({ type: "EVENT", storeKey, event }),
    close: () => window.removeEventListener("message", hear, true),
  };
}
