// A user's sign-in, in a game's page. docs/accounts.md is the reference.
import { Emitter } from "./internal/common/emitter.js";
import { watchPage } from "./internal/common/page.js";
import { BrokerError } from "./internal/transport/api.js";
import { SignIn, signIns } from "./internal/transport/sign-in.js";
import { isSame } from "./internal/transport/wire.js";

export { BrokerError };

/** @typedef {import("./internal/transport/sign-in.js").User} User */
/** @typedef {import("./internal/transport/sign-in.js").Tokens} Tokens */

/**
 * @typedef {object} AccountMethods
 * @property {(name: "change", listener: (user: User | null) => void) => () => void} on
 * @property {() => Promise<User>} signInAnonymously Keeps whoever is signed in already.
 * @property {(email: string) => Promise<{ delivery: "mail" | "folder" }>} requestCode Mails six
 *   digits. A broker with no mail server writes them to a folder.
 * @property {(email: string, code: string) => Promise<User>} verify
 * @property {() => Promise<string>} getToken A session token with a minute or more left.
 * @property {() => Promise<string>} refresh A new session token.
 * @property {() => Promise<string>} createWebCode Tells this game's server, and no other, who the user is.
 * @property {(options?: { everywhere?: boolean }) => Promise<void>} signOut
 */
/** @typedef {{ readonly user: User | null } & AccountMethods} Account */

/**
 * Makes no request until a method is called.
 * @param {{ brokerUrl: string, gameId: string }} options
 * @returns {Account}
 */
export function createAccount({ brokerUrl, gameId }) {
  if (!/^https?:\/\//.test(brokerUrl)) {
    throw new TypeError("brokerUrl must be the broker's http:// or https:// URL.");
  }
  if (!gameId || typeof gameId !== "string") throw new TypeError("gameId must be the game's id.");

  /** @type {Emitter<{ change: User | null }>} */
  const events = new Emitter();
  const signIn = new SignIn(brokerUrl, gameId, noticeChange);
  /** @type {User | null} */
  let user = null;
  /** @type {Promise<User> | null} */
  let arriving = null;

  function noticeChange() {
    const { user: saved = null } = signIn.load() || {};
    if (isSame(saved, user)) return;
    user = saved;
    events.emit("change", user);
  }

  /**
   * @param {Tokens} tokens
   * @param {string} [email]
   */
  async function begin(tokens, email) {
    const { userId, refreshToken } = tokens;
    const next = email ? { userId, isVerified: true, email } : { userId, isVerified: false };
    const last = signIn.load();
    const device = last && last.user.userId === userId ? last.device : undefined;
    signIn.hold(tokens);
    signIn.save({ user: next, refreshToken, device });
    if (device) await signIn.updateRenewal(device.scope);
    return next;
  }

  async function resumeOrBegin() {
    await signIn.token().catch(unlessSignedOut);
    const saved = signIn.load();
    return saved ? saved.user : begin(await signIn.call("POST", "/auth/anonymous"));
  }

  /** @type {AccountMethods["signOut"]} */
  async function signOut({ everywhere = false } = {}) {
    const { refreshToken } = signIn.load() || {};
    if (!refreshToken) {
      if (everywhere) throw nobodyToSignOut();
      return;
    }
    // The next person at this browser must not get the last one's notifications.
    await signIn.removeDevice().catch(() => {});
    signIn.save(null);
    await signIn.call("POST", "/auth/logout", { refreshToken, everywhere }).catch((error) => {
      throw error.code === "invalid_auth" ? nobodyToSignOut() : error;
    });
  }

  /** @type {Account} */
  const account = {
    get user() {
      return user;
    },
    on: (name, listener) => events.on(name, listener),
    async signInAnonymously() {
      // Calls that overlap make one user.
      arriving = arriving || resumeOrBegin();
      try {
        return await arriving;
      } finally {
        arriving = null;
      }
    },
    async requestCode(email) {
      const { delivery = "mail" } = await signIn.call("POST", "/auth/request-code", { email });
      return { delivery };
    },
    async verify(email, code) {
      // With its token, an anonymous user gains the address and keeps their links and devices.
      const token = await signIn.token().catch(unlessSignedOut);
      const proof = { email, code: String(code).replace(/\s/g, "") };
      const tokens = await signIn.call("POST", "/auth/verify", proof, token);
      // The code is spent, so failing to end the last user's sign-in must not lose this one.
      if (user && user.userId !== tokens.userId) await signOut().catch(() => {});
      return begin(tokens, email.trim().toLowerCase());
    },
    getToken: () => signIn.token(),
    refresh: () => signIn.refresh(),
    createWebCode: async () => (await signIn.callAsUser("POST", "/auth/web-code", { gameId })).code,
    signOut,
  };
  signIns.set(account, signIn);
  noticeChange();
  watchPage({ storage: noticeChange, pageshow: noticeChange });
  return account;
}

function nobodyToSignOut() {
  const message = "Nobody is signed in here, so no other device was signed out. Sign in first.";
  return new BrokerError({ code: "signed_out", message, status: 0 });
}

/**
 * @param {{ code?: string }} error
 * @returns {undefined}
 */
function unlessSignedOut(error) {
  if (error.code !== "signed_out") throw error;
}
