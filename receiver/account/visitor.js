// Who is at this browser: their sign-in, and the calls made in their name.
import { BrokerError, apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";
import { brokerUrl } from "../common/broker.js";

/** @param {string} method @param {string} route @param {unknown} [body] @param {string} [token] */
export function callBroker(method, route, body, token) {
  return callApi(method, apiUrl(brokerUrl, route), { body, token });
}

/** @param {unknown} error @param {...string} codes */
export const hasCode = (error, ...codes) =>
  error instanceof BrokerError && codes.includes(error.code);

/** @template T @param {(storage: Storage) => T} use */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch (blockedOrFull) {
    // The sign-in then lasts as long as the page.
    return undefined;
  }
}

export class Visitor {
  /**
   * @param {"play" | "portal"} purpose Each has a sign-in of its own.
   * @param {() => void} onChange Called on signing in, and when the sign-in ends for any reason.
   */
  constructor(purpose, onChange) {
    this.purpose = purpose;
    this.onChange = onChange;
    this.storageKey = `castbroker:sign-in:${purpose}:${new URL(brokerUrl).pathname}`;
    // Read once, so that another tab cannot change whom this page acts for.
    this.refreshToken = withStorage((storage) => storage.getItem(this.storageKey)) || "";
    this.sessionToken = "";
    /** The last sign-in expired, or was ended elsewhere. */
    this.hasLapsed = false;
  }

  get isSignedIn() {
    return this.refreshToken !== "";
  }

  /** @param {string} email */
  async requestCode(email) {
    await callBroker("POST", "/auth/request-code", { email, purpose: this.purpose });
  }

  /** @param {string} email @param {string} code */
  async signIn(email, code) {
    const tokens = await callBroker("POST", "/auth/verify", { email, code });
    this.refreshToken = tokens.refreshToken;
    this.sessionToken = tokens.sessionToken;
    withStorage((storage) => storage.setItem(this.storageKey, this.refreshToken));
    this.onChange();
  }

  async signOut() {
    await callBroker("POST", "/auth/logout", { refreshToken: this.refreshToken });
    this.forget();
  }

  async signOutEverywhere() {
    // Logging out of a sign-in that has ended succeeds, and ends no other.
    await this.call("GET", "/auth/me");
    await this.call("POST", "/auth/logout", { everywhere: true });
    this.forget();
  }

  forget(hasLapsed = false) {
    if (!this.isSignedIn) return;
    this.hasLapsed = hasLapsed;
    withStorage((storage) => {
      if (storage.getItem(this.storageKey) === this.refreshToken)
        storage.removeItem(this.storageKey);
    });
    this.refreshToken = this.sessionToken = "";
    this.onChange();
  }

  /**
   * Calls the API, and renews the session token if it must.
   * @param {string} method @param {string} route @param {unknown} [body]
   */
  async call(method, route, body) {
    // A player's sign-in is still good when something is refused for not being the portal's.
    const isStale = (/** @type {unknown} */ error) =>
      hasCode(error, "invalid_auth") ||
      (this.purpose === "portal" && hasCode(error, "portal_sign_in_required"));
    const send = () => callBroker(method, route, body, this.sessionToken);
    try {
      if (this.sessionToken) return await send();
    } catch (error) {
      if (!isStale(error)) throw error;
    }
    try {
      const renewed = await callBroker("POST", "/auth/refresh", {
        refreshToken: this.refreshToken,
      });
      this.sessionToken = renewed.sessionToken;
      return await send();
    } catch (error) {
      if (isStale(error)) this.forget(true);
      throw error;
    }
  }
}
