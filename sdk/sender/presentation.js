// Casts to a second display or a nearby TV, through the browser's Presentation API.
import { load, store } from "../internal/common/storage.js";
import { failure } from "./failure.js";
import { loadSession } from "./load-session.js";

/** Which link this tab last presented, and the presentation's id. */
const MEMORY = "presentation";
const DISMISSALS = ["NotAllowedError", "AbortError"];

/** @param {any} connection */
const isLost = (connection) => !connection || /closed|terminated/.test(connection.state);

/** @param {any} connection @returns {import("./load-session.js").Channel} */
function channelOf(connection) {
  return {
    isLost: () => isLost(connection),
    send: (message) => connection.state === "connected" && connection.send(JSON.stringify(message)),
    listen(listener) {
      connection.onmessage = (/** @type {MessageEvent} */ { data }) => listener(data);
      return () => (connection.onmessage = null);
    },
  };
}

/** Null with no such API, in a sandbox, and for an HTTP receiver under HTTPS. @param {string} url */
function requestFor(url) {
  try {
    return new /** @type {any} */ (window).PresentationRequest([url]);
  } catch (error) {
    return null;
  }
}

/** @type {import("./types.js").OpenCastMethod} */
export const openPresentation = ({ receiverUrl }, onChange) => {
  const request = requestFor(receiverUrl);
  if (!request) return null;
  /** @type {{ value: boolean, onchange?: unknown }} */
  let availability = { value: false };
  /** @type {any} */
  let connection;
  let isShown = false;

  /** @param {any} opened */
  async function show(opened) {
    connection = Object.assign(opened, { onclose: onChange, onterminate: onChange });
    isShown = false;
    onChange();
    try {
      await loadSession(channelOf(connection), receiverUrl);
      isShown = true;
      store(MEMORY, { receiverUrl, id: connection.id });
    } catch (error) {
      stop();
      throw error;
    } finally {
      onChange();
    }
  }

  function stop() {
    if (!isLost(connection)) connection.terminate();
    connection = null;
    store(MEMORY, null);
    onChange();
  }

  const before = load(MEMORY);
  if (before && before.receiverUrl === receiverUrl) {
    // It may well have been closed since.
    request
      .reconnect(before.id)
      .then(show)
      .catch(() => {});
  }

  return {
    via: "presentation",
    ready: request
      .getAvailability()
      // A browser that cannot watch for displays may still find one when asked.
      .catch((/** @type {Error} */ { name }) => ({ value: name === "NotSupportedError" }))
      .then((/** @type {typeof availability} */ found) => {
        availability = Object.assign(found, { onchange: onChange });
        onChange();
      }),
    /** @returns {import("./types.js").CastMethodState} */
    get state() {
      const status = isLost(connection) ? "disconnected" : isShown ? "connected" : "connecting";
      return { isAvailable: availability.value, status };
    },
    async start() {
      const opened = await request.start().catch((/** @type {Error} */ { name, message }) => {
        if (DISMISSALS.includes(name)) return null;
        if (name === "NotFoundError") throw failure("no_device", "No TV was found nearby.");
        throw failure("device_error", `The browser could not open the TV: ${message}`);
      });
      if (opened) await show(opened);
      return !!opened;
    },
    stop,
    close: () => (availability.onchange = null),
  };
};
