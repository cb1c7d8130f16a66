// Subscribes a browser to its user's notifications. docs/notifications.md is the reference.
import { BrokerError, apiUrl } from "./internal/transport/api.js";
import { signIns } from "./internal/transport/sign-in.js";

/** @import { Account } from "./account.js" */

const WORKER_ANSWER_MS = 10000;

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
  const subscription = await subscriptionFor(registration.pushManager, publicKey).catch((error) => {
    throw failure("push_service_failed", `The browser's push service failed: ${error.message}`);
  });
  const { deviceId } = await signIn.callAsUser("POST", "/notifications/register", {
    deviceToken: JSON.stringify(subscription),
    platform: "web",
    gameId: signIn.gameId,
    topics,
    name,
  });
  signIn.setDevice({ id: deviceId, scope: registration.scope });
  return { deviceId };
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

/**
 * @param {PushManager} manager
 * @param {string} publicKey In base64url.
 */
async function subscriptionFor(manager, publicKey) {
  const bytes = atob(publicKey.replace(/-/g, "+").replace(/_/g, "/"));
  const key = Uint8Array.from(bytes, (byte) => byte.charCodeAt(0));
  // A worker has one subscription, and the browser will not move it to another key.
  const old = await manager.getSubscription();
  const oldKey = old && new Uint8Array(old.options.applicationServerKey || new ArrayBuffer(0));
  if (old && String(oldKey) !== String(key)) await old.unsubscribe();
  return manager.subscribe({ userVisibleOnly: true, applicationServerKey: key });
}
