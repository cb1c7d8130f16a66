// Chooses among the ways to a TV, and keeps one state for them all.
import { Emitter } from "../internal/common/emitter.js";
import { facade } from "../internal/common/facade.js";
import { callApi } from "../internal/transport/api.js";
import { isSame } from "../internal/transport/wire.js";
import { locate } from "./address.js";
import { openApp } from "./app.js";
import { failure } from "./failure.js";
import { openGoogleCast } from "./google-cast.js";
import { askForCode } from "./pairing-dialog.js";
import { openPresentation } from "./presentation.js";

/** @import { CastFailure, CastMethod, CastSession, Sender, SenderState, Via } from "./types.js" */

/** The best first. */
const WAYS = [openApp, openGoogleCast, openPresentation];
/** Well inside the 5 s for which a tap lets a page open the browser's picker. */
const SEARCH_MS = 2500;

/** @param {CastSession} session @returns {Sender} */
export function openSender(session) {
  const client = new SenderClient(session);
  /** @type {import("./types.js").SenderMethods} */
  const methods = {
    on: (name, listener) => client.events.on(name, listener),
    cast: (choice = {}) => client.cast(choice),
    pair: (pairingCode) => client.pair(pairingCode),
    setState: (data) => client.setState(data),
    stop: () => client.stop(),
    close: () => client.close(),
  };
  return facade(client.facts, methods);
}

/** Waits until the best way that will find a TV has found it. @param {CastMethod[]} castMethods */
function search(castMethods) {
  async function inTurn() {
    for (const method of castMethods) {
      await method.ready;
      if (method.state.isAvailable) return;
    }
  }
  if (!castMethods.length) return Promise.resolve();
  return Promise.race([inTurn(), new Promise((resolve) => setTimeout(resolve, SEARCH_MS))]);
}

class SenderClient {
  /** @param {CastSession} session */
  constructor(session) {
    const { receiverUrl, sessionToken } = session;
    this.address = locate(session);
    this.token = sessionToken;
    /** @type {Emitter<{ change: SenderState }>} */
    this.events = new Emitter();
    this.isPaired = this.isClosed = false;
    /** A picker was shown, and nothing has come of it. */
    this.pickerLetDown = false;
    /** @type {CastFailure | null} */
    this.error = null;
    /** @type {ReturnType<typeof askForCode> | null} */
    this.dialog = null;
    this.attempt = Promise.resolve(false);

    const canOpen = receiverUrl && typeof window !== "undefined";
    const castMethods =
      canOpen && WAYS.map((open) => open({ ...session, receiverUrl }, () => this.update()));
    this.castMethods = /** @type {CastMethod[]} */ ((castMethods || []).filter(Boolean));
    this.searched = search(this.castMethods);
    this.facts = this.describe();
  }

  get inUse() {
    return this.castMethods.find(({ state }) => state.status !== "disconnected");
  }

  get best() {
    return this.castMethods.find(({ state }) => state.isAvailable);
  }

  /** @returns {SenderState} */
  describe() {
    const { inUse, best } = this;
    const method = inUse || (this.isPaired ? null : best);
    return {
      status: inUse ? inUse.state.status : this.isPaired ? "paired" : "disconnected",
      via: method ? method.via : "pairing",
      isAvailable: !!best,
      devices: (best && best.state.devices) || [],
      deviceName: (inUse && inUse.state.deviceName) || null,
      error: this.error || (method && method.state.error) || null,
    };
  }

  update() {
    const state = this.describe();
    if (this.isClosed || isSame(state, this.facts)) return;
    Object.assign(this.facts, state);
    this.events.emit("change", state);
  }

  /** @param {CastFailure | null} error */
  report(error) {
    this.error = error && { code: error.code, message: error.message };
    this.update();
  }

  /** @param {{ deviceId?: string, via?: Via }} choice @returns {Promise<boolean>} */
  async cast({ deviceId, via }) {
    if (via !== "pairing") await this.searched;
    if (this.isClosed) return false;
    const { status } = this.facts;
    if (this.dialog || status === "connecting") return this.attempt;
    if (status === "connected" && !deviceId && !via) return true;
    this.report(null);
    const method = this.castMethods.find(
      (each) => each.state.isAvailable && (!via || each.via === via),
    );
    // Whoever closed the picker may have been looking for a TV that is not in it.
    const offersBoth = this.pickerLetDown && this.token && !via && !deviceId;
    return (this.attempt =
      method && !offersBoth ? this.start(method, deviceId) : this.askForCode());
  }

  /** @param {CastMethod} method @param {string} [deviceId] @returns {Promise<boolean>} */
  async start(method, deviceId) {
    this.pickerLetDown = true;
    try {
      if (!(await method.start(deviceId))) return false;
      this.pickerLetDown = this.isPaired = false;
      return true;
    } catch (/** @type {any} */ error) {
      this.report(error);
      if (!this.token) throw error;
      return !this.isClosed && this.askForCode();
    }
  }

  /** @returns {Promise<boolean>} */
  async askForCode() {
    if (!this.token) {
      const error = failure("no_device", "No TV was found nearby.");
      this.report(error);
      throw error;
    }
    this.dialog = askForCode({
      tvUrl: this.address.tvUrl,
      problem: this.error ? this.error.message : "",
      hasPicker: !!this.best,
      pair: (pairingCode) => this.pair(pairingCode),
    });
    const answer = await this.dialog.answer;
    this.dialog = null;
    if (answer !== "picker" || !this.best) return answer === "paired";
    this.report(null);
    return this.start(this.best);
  }

  /** @param {string} typed */
  async pair(typed) {
    // Phones turn a typed hyphen into all sorts of dash.
    const pairingCode = String(typed).replace(/[\s\u2010-\u2015-]/g, "");
    try {
      await this.post("/screens", { pairingCode });
    } catch (/** @type {any} */ error) {
      this.report(error);
      throw error;
    }
    this.isPaired = true;
    this.report(null);
  }

  /** @param {unknown} data */
  async setState(data) {
    const { inUse } = this;
    if (inUse && inUse.sendState) inUse.sendState(data);
    if (this.token || !inUse || !inUse.sendState) await this.post("/state", { data });
  }

  /** @param {string} route @param {object} body */
  post(route, body) {
    if (!this.token) throw failure("missing_auth", "Give the sender the host's sessionToken.");
    return callApi("POST", this.address.sessionUrl + route, { token: this.token, body });
  }

  stop() {
    if (this.inUse) this.inUse.stop();
    this.isPaired = false;
    this.update();
  }

  close() {
    this.isClosed = true;
    if (this.dialog) this.dialog.close();
    for (const method of this.castMethods) method.close();
  }
}
