// Casts to a Google Cast device, through Google's sender SDK.
/// <reference types="chromecast-caf-sender" />
/* global cast, chrome */
import { load, store } from "../internal/common/storage.js";
import { failure } from "./failure.js";
import { loadSession } from "./load-session.js";

const SCRIPT = "https://www.gstatic.com/cv/js/sender/v1/cast_sender.js?loadCastFramework=1";
const NAMESPACE = "urn:x-cast:org.castbroker.receiver";
/** Which link this tab last gave to which of Google's sessions. */
const MEMORY = "google-cast";

/** @type {Promise<boolean> | undefined} */
let loading;

function loadFramework() {
  if (window.cast && window.cast.framework) return Promise.resolve(true);
  return (loading =
    loading ||
    new Promise((resolve) => {
      const pagesOwn = window.__onGCastApiAvailable;
      window.__onGCastApiAvailable = (isAvailable, reason) => {
        resolve(isAvailable);
        if (pagesOwn) pagesOwn(isAvailable, reason);
      };
      const onerror = () => resolve(false);
      document.head.append(
        Object.assign(document.createElement("script"), { src: SCRIPT, onerror }),
      );
    }));
}

/** @param {cast.framework.CastSession} session @returns {import("./load-session.js").Channel} */
function channelOf(session) {
  return {
    isLost: () => !cast.framework.CastContext.getInstance().getCurrentSession(),
    // What is not sent is not answered, and is sent again.
    send: (message) => session.sendMessage(NAMESPACE, message).catch(() => {}),
    listen(listener) {
      const hear = (/** @type {string} */ _, /** @type {string} */ text) => listener(text);
      session.addMessageListener(NAMESPACE, hear);
      return () => session.removeMessageListener(NAMESPACE, hear);
    },
  };
}

/** @type {import("./types.js").OpenCastMethod} */
export const openGoogleCast = ({ castAppId, receiverUrl }, onChange) => {
  // Google's SDK is built on the Presentation API, so other browsers are spared the download.
  if (!castAppId || !("PresentationRequest" in window)) return null;
  /** @type {cast.framework.CastContext | undefined} */
  let context;
  let isClosed = false;
  let isStarting = false;
  let stopWatching = () => {};
  /** @type {string | undefined} The id of Google's session, once it shows ours. */
  let shownOn;

  function watch() {
    const { CastContext, CastContextEventType } = cast.framework;
    const { CAST_STATE_CHANGED, SESSION_STATE_CHANGED } = CastContextEventType;
    const watched = (context = CastContext.getInstance());
    const before = load(MEMORY);
    if (before && before.receiverUrl === receiverUrl) shownOn = before.id;
    watched.addEventListener(CAST_STATE_CHANGED, onChange);
    watched.addEventListener(SESSION_STATE_CHANGED, onChange);
    stopWatching = () => {
      watched.removeEventListener(CAST_STATE_CHANGED, onChange);
      watched.removeEventListener(SESSION_STATE_CHANGED, onChange);
    };
    watched.setOptions({
      receiverApplicationId: castAppId,
      autoJoinPolicy: chrome.cast.AutoJoinPolicy.ORIGIN_SCOPED,
    });
    onChange();
  }

  /** Google's SDK says "no devices" until it has found one. @returns {Promise<void>} */
  const untilFound = () =>
    new Promise((resolve) => {
      if (!context || method.state.isAvailable) return resolve();
      const { CAST_STATE_CHANGED } = cast.framework.CastContextEventType;
      context.addEventListener(CAST_STATE_CHANGED, () => resolve());
    });

  /** @param {cast.framework.CastContext} context */
  async function choose(context) {
    // The SDK's reference has the code as the result, and its guide as the rejection.
    const code = await context.requestSession().catch((reason) => reason.code || reason);
    if (code && code !== chrome.cast.ErrorCode.CANCEL) {
      throw failure("device_error", `The Cast device could not start the game (${code}).`);
    }
    return context.getCurrentSession();
  }

  /** @param {cast.framework.CastSession} session */
  async function show(session) {
    onChange();
    await loadSession(channelOf(session), receiverUrl).catch((error) => {
      session.endSession(false);
      throw error;
    });
    shownOn = session.getSessionId();
    store(MEMORY, { receiverUrl, id: shownOn });
  }

  /** @type {import("./types.js").CastMethod} */
  const method = {
    via: "google-cast",
    ready: loadFramework()
      .then((isLoaded) => isLoaded && !isClosed && watch())
      .then(untilFound),
    /** @returns {import("./types.js").CastMethodState} */
    get state() {
      if (!context) return { isAvailable: false, status: "disconnected" };
      const { NO_DEVICES_AVAILABLE, CONNECTING } = cast.framework.CastState;
      const session = context.getCurrentSession();
      const isShown = !!session && session.getSessionId() === shownOn;
      const isBusy = (isStarting && session) || context.getCastState() === CONNECTING;
      return {
        isAvailable: context.getCastState() !== NO_DEVICES_AVAILABLE,
        status: isShown ? "connected" : isBusy ? "connecting" : "disconnected",
        deviceName: session && session.getCastDevice().friendlyName,
      };
    },
    async start() {
      if (!context) return false;
      isStarting = true;
      try {
        // A device that shows an earlier session takes this one with no picker.
        const session = context.getCurrentSession() || (await choose(context));
        if (session) await show(session);
        return !!session;
      } finally {
        isStarting = false;
        onChange();
      }
    },
    stop: () => context && context.endCurrentSession(true),
    close() {
      isClosed = true;
      stopWatching();
    },
  };
  return method;
};
