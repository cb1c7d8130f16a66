// What other browsers do to a service worker, for Chromium's to run before push-worker.js.

/**
 * As Safari on iOS is reported to behave: a tag replaces nothing, and `openWindow` ignores its URL.
 * A closed app's window is listed, and cannot be focused.
 */
export function actAsIos() {
  const userAgent = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_4 like Mac OS X) AppleWebKit/605.1.15";
  Object.defineProperty(navigator, "userAgent", { value: userAgent });
  const { registration, clients } = self;
  const [show, list] = [registration.showNotification, registration.getNotifications];
  self.showings = 0;
  registration.showNotification = async (title, { tag, data, ...rest }) => {
    await show.call(registration, title, { ...rest, data: { ...data, tag } });
    self.showings++;
  };
  registration.getNotifications = async () =>
    (await list.call(registration)).map((it) =>
      Object.defineProperty(it, "tag", { value: it.data.tag }),
    );
  const [openWindow, matchAll] = [clients.openWindow, clients.matchAll];
  clients.openWindow = () => openWindow.call(clients, registration.scope);
  clients.matchAll = async (options) => [
    { url: registration.scope, focus: () => Promise.reject(new TypeError()), postMessage() {} },
    ...(await matchAll.call(clients, options)),
  ];
}

/**
 * No test can make a push service replace a subscription, so `changeSubscription` gives the event
 * that follows. With `isMade` false, the worker must subscribe again by itself, which gets `token`.
 */
export function allowSubscriptionChange() {
  self.changeSubscription = async ({ token, isMade }) => {
    const subscription = { toJSON: () => JSON.parse(token) };
    let key;
    self.registration.pushManager.subscribe = async ({ applicationServerKey }) => {
      key = [...applicationServerKey];
      return subscription;
    };
    const work = [];
    const event = Object.assign(new Event("pushsubscriptionchange"), {
      newSubscription: isMade ? subscription : null,
      waitUntil: (promise) => work.push(promise),
    });
    self.dispatchEvent(event);
    await Promise.all(work);
    return key;
  };
}
