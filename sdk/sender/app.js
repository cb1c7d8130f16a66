// Casts through the `cast` store of the app that this page runs in.
import { openStore } from "./bridge.js";
import { failure } from "./failure.js";
import { loadMessage } from "./load-session.js";

/** The store never says that its picker was dismissed. */
const PATIENCE_MS = 60000;
const NO_STORE = { isAvailable: false, devices: [], session: {}, error: null };

/** @type {import("./types.js").OpenCastMethod} */
export const openApp = ({ receiverUrl, messageHandler }, onChange) => {
  /** @type {any} */
  let app = NO_STORE;
  /** @type {((outcome: boolean | Promise<never>) => void) | null} Ends the attempt under way. */
  let settle = null;
  let timer = 0;
  let onStore = () => {};
  const store = openStore("cast", update, messageHandler);
  if (!store) return null;
  const { dispatch } = store;

  /** @param {any} state */
  function update(state) {
    const before = app;
    app = state ? { ...NO_STORE, ...state, session: state.session || {} } : NO_STORE;
    const { status, deviceId } = app.session;
    if (state && before === NO_STORE) {
      dispatch({ type: "SCAN_DEVICES" });
      // Apps whose store has this field put that page on the TV themselves.
      if ("viewUrl" in state) dispatch({ type: "SET_VIEW_URL", url: receiverUrl });
      onStore();
    }
    const isNew = status !== before.session.status || deviceId !== before.session.deviceId;
    // The user may also have cast with the app's own button.
    if (isNew && status === "connected") sendState(loadMessage(receiverUrl));
    onChange();

    if (app.error && app.error !== before.error) {
      if (settle) finish(Promise.reject(failure("device_error", String(app.error))));
    } else if (isNew && status !== "connecting") finish(status === "connected");
  }

  /** @param {boolean | Promise<never>} outcome */
  function finish(outcome) {
    clearTimeout(timer);
    if (settle) settle(outcome);
    settle = null;
  }

  /** @param {unknown} payload */
  function sendState(payload) {
    dispatch({ type: "SEND_STATE_UPDATE", payload });
  }

  return {
    via: "app",
    ready: new Promise((resolve) => (onStore = () => resolve(null))),
    /** @returns {import("./types.js").CastMethodState} */
    get state() {
      const { isAvailable, devices, session, error } = app;
      return {
        isAvailable: !!isAvailable,
        devices,
        status: session.status || "disconnected",
        deviceName: session.deviceName,
        error: error ? { code: "device_error", message: String(error) } : null,
      };
    },
    start: (deviceId) =>
      new Promise((resolve) => {
        finish(false);
        const { status, deviceId: current } = app.session;
        if (status === "connected" && deviceId === current) return resolve(true);
        settle = resolve;
        timer = window.setTimeout(finish, PATIENCE_MS, false);
        if (app.error) dispatch({ type: "RESET_ERROR" });
        dispatch(deviceId ? { type: "START_CASTING", deviceId } : { type: "SHOW_CAST_PICKER" });
      }),
    sendState,
    stop: () => dispatch({ type: "STOP_CASTING" }),
    close() {
      finish(false);
      store.close();
    },
  };
};
