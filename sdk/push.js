// Subscribes a browser to its user's notifications. docs/notifications.md is the reference.
import { BrokerError, apiUrl } from "./internal/transport/api.js";
import { TAP_KEY, renewalKey, swapSetting } from "./internal/transport/push-settings.js";
import { signIns } from "./internal/transport/sign-in.js";

/** @import { Account } from "./account.js" */
/** @import { Renewal, Tap } from "./internal/transport/push-settings.js" */

const WORKER_ANSWER_MS = 10000;
/** A page that began to load this near to a tap was opened by it. */
const LAUNCH_MS = 15000;

/**
 * Asks for permission if it must, so call it straight from a click.
 * @param {Account} account Someone must be signed in.
 * @param {object} options
 * @param {string | ServiceWorkerRegistration} options.worker The game's service worker, which loads
 *   `push-worker`: the URL of a classic script, or a registration that the game made.
 * @param {string[]} [options.topics] The types of notification to take. By default, all.
 * @param {string} [options.name] What the user's list of devices calls this one.
 * @returns {Promise<{ deviceId: string }>}
 */
export async function subscribe(account, { worker, topics, name }) {
  const signIn = signInOf(account);
  if (!worker) throw new TypeError("worker must be a service worker's URL or registration.");
  checkSupport();
  signIn.require();
  // Nothing is awaited before this, or Safari would not count it as part of the click.
  await askPermission();
  const [registration, { publicKey }] = await Promise.all([
    typeof worker === "string" ? register(worker) : worker,
    signIn.call("GET", "/notifications/web-push-key"),
  ]);
  await sendBrokerUrl(await installedWorker(registration), signIn.brokerUrl);
  const key = bytesOf(publicKey);
  const subscription = await subscriptionFor(registration.pushManager, key).catch((error) => {
    throw failure("push_service_failed", `The browser's push service failed: ${error.message}`);
  });
  const device = { platform: "web", gameId: signIn.gameId, topics: topics && [...topics], name };
  const { deviceId } = await signIn.callAsUser("POST", "/notifications/register", {
    ...device,
    deviceToken: JSON.stringify(subscription),
  });
  signIn.setDevice({ id: deviceId, scope: registration.scope });
  /** @type {Renewal} */
  const renewal = {
    apiUrl: apiUrl(signIn.brokerUrl, ""),
    refreshToken: signIn.require().refreshToken,
    key,
    registration: device,
    deviceId,
  };
  /** @type {Renewal | undefined} */
  const last = await swapSetting(renewalKey(registration.scope), () => renewal);
  if (last && last.apiUrl === renewal.apiUrl && last.deviceId !== deviceId) {
    // The subscription was replaced unnoticed. If this fails, the broker drops it at its next push.
    await signIn.callAsUser("DELETE", `/notifications/devices/${last.deviceId}`).catch(() => {});
  }
  return { deviceId };
}

/**
 * iOS opens a closed Home Screen app at its start page, whatever notification was tapped. Call this
 * as that page loads, and it goes on to the notification's link. Anywhere else it does nothing.
 */
export async function followDeepLink() {
  const isApp = typeof window !== "undefined" && /** @type {any} */ (navigator).standalone;
  if (!isApp || !navigator.serviceWorker) return;
  // A page that was open before the tap may be in the middle of a game.
  const isLaunch = (/** @type {Tap} */ { at }) => Math.abs(at - performance.timeOrigin) < LAUNCH_MS;
  async function follow() {
    const take = (/** @type {Tap | undefined} */ it) => (it && isLaunch(it) ? undefined : it);
    const tap = await swapSetting(TAP_KEY, take).catch(() => {});
    if (!tap || !isLaunch(tap)) return;
    // The link may have opened after all, and the player may have come here from it.
    if (![location.href, document.referrer].includes(tap.url)) location.assign(tap.url);
  }
  // The page may load before the worker hears of the tap.
  navigator.serviceWorker.addEventListener("message", ({ data }) => {
    if (data && data.castbrokerTapped) follow();
  });
  await follow();
}

/**
 * Does nothing if this browser is not subscribed.
 * @param {Account} account
 */
export async function unsubscribe(account) {
  await signInOf(account).removeDevice();
}

/**
 * Whether the user subscribed in this browser, and it still has permission.
 * @param {Account} account
 */
export function isSubscribed(account) {
  const { device } = signInOf(account).load() || {};
  return Boolean(device) && Notification.permission === "granted";
}

/** @param {Account} account */
function signInOf(account) {
  const signIn = signIns.get(account);
  if (!signIn) throw new TypeError("account must be what createAccount() returned.");
  return signIn;
}

/** @type {(code: string, message: string) => BrokerError} */
const failure = (code, message) => new BrokerError({ code, message, status: 0 });

function checkSupport() {
  const isPage = typeof window !== "undefined";
  if (isPage && !window.isSecureContext) {
    throw failure("needs_https", "Web Push needs a page that is served by HTTPS, or on localhost.");
  }
  if (!isPage || !navigator.serviceWorker || !window.PushManager || !window.Notification) {
    const advice = "On an iPhone or iPad, add the game to the Home Screen and open it there.";
    throw failure("push_unsupported", `This browser has no Web Push. ${advice}`);
  }
}

async function askPermission() {
  if (Notification.permission === "granted") return;
  const answer = await Notification.requestPermission();
  if (answer === "denied") {
    const advice = "Allow them in the browser's settings for this site.";
    throw failure("permission_denied", `Notifications are blocked. ${advice}`);
  }
  if (answer !== "granted") {
    const advice = "Ask again from a click.";
    throw failure("permission_dismissed", `The question went unanswered. ${advice}`);
  }
}

/** @param {string} url */
function register(url) {
  return navigator.serviceWorker.register(url).catch((error) => {
    throw failure("worker_failed", `The service worker did not load: ${error.message}`);
  });
}

/**
 * The newest worker, once the registration has an active one. It may be waiting behind that one.
 * @param {ServiceWorkerRegistration} registration
 */
async function installedWorker(registration) {
  const worker = registration.installing || registration.waiting || registration.active;
  while (worker && worker.state !== "redundant") {
    if (worker.state !== "installing" && registration.active) return worker;
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
  throw failure("worker_failed", "The service worker failed to install.");
}

/**
 * Tells the worker where to report what is read. Its answer shows that it has `push-worker`.
 * @param {ServiceWorker} worker
 * @param {string} brokerUrl
 * @returns {Promise<void>}
 */
function sendBrokerUrl(worker, brokerUrl) {
  return new Promise((resolve, reject) => {
    const { port1, port2 } = new MessageChannel();
    const silence = "The service worker did not answer. It must load castbroker's push-worker.js.";
    const timer = setTimeout(() => finish(silence), WORKER_ANSWER_MS);
    /** @param {string | null} trouble */
    function finish(trouble) {
      clearTimeout(timer);
      port1.close();
      if (trouble) reject(failure("worker_failed", trouble));
      else resolve();
    }
    port1.onmessage = ({ data }) => finish(data);
    worker.postMessage({ castbrokerReadUrl: apiUrl(brokerUrl, "/notifications/read/") }, [port2]);
  });
}

/** @param {string} base64url */
function bytesOf(base64url) {
  const bytes = atob(base64url.replace(/-/g, "+").replace(/_/g, "/"));
  return Uint8Array.from(bytes, (byte) => byte.charCodeAt(0));
}

/**
 * @param {PushManager} manager
 * @param {Uint8Array<ArrayBuffer>} key
 */
async function subscriptionFor(manager, key) {
  // A worker has one subscription, and the browser will not move it to another key.
  const old = await manager.getSubscription();
  const oldKey = old && new Uint8Array(old.options.applicationServerKey || new ArrayBuffer(0));
  if (old && String(oldKey) !== String(key)) await old.unsubscribe();
  return manager.subscribe({ userVisibleOnly: true, applicationServerKey: key });
}
