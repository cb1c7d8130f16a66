import { BrokerError, apiUrl, callApi } from "./api.js";
import { renewalKey, swapSetting } from "./push-settings.js";
import { parseFrame } from "./wire.js";

/** @typedef {{ userId: string, isVerified: boolean, email?: string }} User */
/** @typedef {{ userId: string, sessionToken: string, refreshToken: string, expiresIn: number }} Tokens */
/**
 * @typedef {object} Saved
 * @property {User} user
 * @property {string} refreshToken
 * @property {{ id: string, scope: string }} [device] This browser, if it takes the user's notifications.
 */

const TIMEOUT_MS = 30000;
const LEAST_LIFE_LEFT_MS = 60000;

/** @type {WeakMap<object, SignIn>} What is behind each account that a game holds. */
export const signIns = new WeakMap();

/** A user's tokens in one game's pages. All its tabs share them, through `localStorage`. */
export class SignIn {
  /**
   * @param {string} brokerUrl
   * @param {string} gameId
   * @param {() => void} onSave
   */
  constructor(brokerUrl, gameId, onSave) {
    this.brokerUrl = brokerUrl;
    this.gameId = gameId;
    this.onSave = onSave;
    this.storageKey = `castbroker:account:${gameId}:${apiUrl(brokerUrl, "")}`;
    /** @type {Saved | null | undefined} Stands in for storage that cannot be written. */
    this.inMemory = undefined;
    /** @type {{ tokens: Tokens, staleAt: number } | null} */
    this.session = null;
  }

  /** @returns {Saved | null} */
  load() {
    if (this.inMemory !== undefined) return this.inMemory;
    try {
      const saved = parseFrame(window.localStorage.getItem(this.storageKey));
      return saved && saved.user && saved.refreshToken ? saved : null;
    } catch (error) {
      return null;
    }
  }

  /** @param {Saved | null} saved */
  save(saved) {
    try {
      // Through `window`, since a server's own localStorage would be shared by all its visitors.
      if (saved) window.localStorage.setItem(this.storageKey, JSON.stringify(saved));
      else window.localStorage.removeItem(this.storageKey);
      this.inMemory = undefined;
    } catch (error) {
      this.inMemory = saved;
    }
    this.onSave();
  }

  require() {
    const saved = this.load();
    if (saved) return saved;
    const message = "Nobody is signed in. Call signInAnonymously(), or requestCode() and verify().";
    throw new BrokerError({ code: "signed_out", message, status: 0 });
  }

  /** @param {Tokens} tokens */
  hold(tokens) {
    this.session = { tokens, staleAt: Date.now() + tokens.expiresIn * 1000 - LEAST_LIFE_LEFT_MS };
  }

  /** @returns {Promise<string>} */
  async token() {
    const { refreshToken } = this.require();
    const { session } = this;
    const isGood = session && session.tokens.refreshToken === refreshToken;
    return isGood && Date.now() < session.staleAt ? session.tokens.sessionToken : this.refresh();
  }

  /** @returns {Promise<string>} */
  async refresh() {
    const { refreshToken } = this.require();
    const tokens = await this.call("POST", "/auth/refresh", { refreshToken }).catch((error) => {
      // Only the broker's own word ends a sign-in: a lost connection does not.
      if (error.code !== "invalid_auth") throw error;
    });
    const isCurrent = this.require().refreshToken === refreshToken;
    if (isCurrent && tokens) this.hold(tokens);
    else if (isCurrent) this.save(null);
    return isCurrent && tokens ? tokens.sessionToken : this.token();
  }

  /**
   * @param {string} method
   * @param {string} route
   * @param {unknown} [body]
   * @param {string} [token]
   */
  call(method, route, body, token) {
    const signal = AbortSignal.timeout && AbortSignal.timeout(TIMEOUT_MS);
    return callApi(method, apiUrl(this.brokerUrl, route), { token, body, signal });
  }

  /**
   * @param {string} method
   * @param {string} route
   * @param {unknown} [body]
   */
  async callAsUser(method, route, body) {
    return this.call(method, route, body, await this.token()).catch(async (error) => {
      if (error.status !== 401) throw error;
      return this.call(method, route, body, await this.refresh());
    });
  }

  /** @param {Saved["device"]} device */
  setDevice(device) {
    this.save({ ...this.require(), device });
  }

  /**
   * Hands the service worker the sign-in that has replaced the one that it knew.
   * @param {string} scope
   */
  async updateRenewal(scope) {
    const { refreshToken } = this.require();
    // Failing costs only the worker's renewal, which the next `subscribe` mends.
    await swapSetting(renewalKey(scope), (old) => old && { ...old, refreshToken }).catch(() => {});
  }

  /** Stops the user's notifications from coming to this browser. */
  async removeDevice() {
    const { device } = this.load() || {};
    if (!device) return;
    // The worker may have registered this browser again, under another id. It must do so no more.
    const renewal = await swapSetting(renewalKey(device.scope), () => undefined).catch(() => {});
    const id = renewal ? renewal.deviceId : device.id;
    if (id !== device.id) this.setDevice({ ...device, id });
    // The browser's end goes first, as that needs no answer from the broker.
    const registration = await navigator.serviceWorker.getRegistration(device.scope);
    const subscription = registration && (await registration.pushManager.getSubscription());
    if (subscription) await subscription.unsubscribe();
    await this.callAsUser("DELETE", `/notifications/devices/${id}`).catch((error) => {
      if (error.code !== "device_not_found") throw error;
    });
    this.setDevice(undefined);
  }
}
