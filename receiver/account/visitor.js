// Who is at this browser: their sign-in, and the calls made in their name.
import { BrokerError, apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";
import { brokerUrl } from "../common/broker.js";

/** @typedef {"mail" | "folder"} Delivery A broker with no mail server writes its mail to a folder. */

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
    /** What to say if the last sign-in expired, or was ended elsewhere. */
    this.lapse = "";
  }

  get isSignedIn() {
    return this.refreshToken !== "";
  }

  /** @param {string} email @returns {Promise<Delivery>} */
  async requestCode(email) {
    const request = { email, purpose: this.purpose };
    return (await callBroker("POST", "/auth/request-code", request)).delivery;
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
    const lapse =
      "Your sign-in had ended, so no other device was signed out. Sign in to try again.";
    await this.call("POST", "/auth/logout", { everywhere: true }, lapse);
    this.forget();
  }

  forget(lapse = "") {
    if (!this.isSignedIn) return;
    this.lapse = lapse;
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
   * @param {string} [lapse] What to say if the sign-in turns out to have ended.
   */
  async call(method, route, body, lapse = "Your sign-in has ended. Sign in again to go on.") {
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
      if (isStale(error)) this.forget(lapse);
      throw error;
    }
  }
}
