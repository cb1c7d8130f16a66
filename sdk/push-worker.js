// In a game's service worker: shows the broker's notifications, opens them and reports them read,
// and registers a subscription that the browser has replaced.
// It has no imports and no exports, so that both importScripts() and import can load it.

(function () {
  /** @type {any} A worker's types cannot be loaded beside the DOM's. */
  const worker = typeof self === "undefined" ? {} : self;
  if (!worker.registration || !worker.clients) return;

  /** @typedef {{ id: string, readToken: string, deepLink?: string }} NotificationData */
  /** @typedef {import("./internal/transport/push-settings.js").Renewal} Renewal */

  const TIMEOUT_MS = 30000;
  const isSafari = () => /^(?!.*Chrome).*AppleWebKit/.test(worker.navigator.userAgent);

  worker.addEventListener("message", (/** @type {any} */ event) => {
    const { castbrokerReadUrl } = event.data || {};
    if (!castbrokerReadUrl) return;
    const stored = withSettings((settings) => settings.put(castbrokerReadUrl, keyOfReadUrl()));
    const trouble = stored.then(
      () => null,
      (error) => `The service worker cannot use IndexedDB: ${error}`,
    );
    event.waitUntil(trouble.then((text) => event.ports[0].postMessage(text)));
  });

  worker.addEventListener("push", (/** @type {any} */ event) => {
    const { title, body, data } = parse(event.data);
    if (!data || !data.castbroker) return;
    event.waitUntil(show(title, { body, data, tag: data.castbroker.id }));
  });

  worker.addEventListener("notificationclick", (/** @type {any} */ event) => {
    const { castbroker, url } = event.notification.data || {};
    if (!castbroker) return;
    event.notification.close();
    // OGS's notification client sends no type, and gives its link as data.url.
    event.waitUntil(open(pageOf(castbroker.deepLink || (!castbroker.type && url))));
    event.waitUntil(reportRead(castbroker));
  });

  worker.addEventListener("pushsubscriptionchange", (/** @type {any} */ event) => {
    event.waitUntil(renew(event.newSubscription));
  });

  /**
   * With the tag, one that is sent again replaces the first.
   * @param {string} title
   * @param {{ body: string, data: unknown, tag: string }} options
   */
  async function show(title, options) {
    const { registration } = worker;
    // Safari would show both. Elsewhere, closing the first would make the second ring again.
    if (isSafari()) {
      const earlier = await registration.getNotifications({ tag: options.tag }).catch(() => []);
      for (const it of earlier) if (it.tag === options.tag) it.close();
    }
    await registration.showNotification(title, options);
  }

  /** @param {{ json(): any } | null} pushed */
  function parse(pushed) {
    try {
      return (pushed && pushed.json()) || {};
    } catch (error) {
      return {};
    }
  }

  /**
   * The web page that a link names, if it names one.
   * @param {unknown} link
   */
  function pageOf(link) {
    try {
      const url =
        link && typeof link === "string" ? new URL(link, worker.registration.scope) : null;
      return url && /^https?:$/.test(url.protocol) ? url.href : null;
    } catch (error) {
      return null;
    }
  }

  /** @returns {Promise<{ url: string, focus(): Promise<unknown>, postMessage(data: unknown): void }[]>} */
  function allTabs() {
    return worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  }

  /** @param {string | null} page */
  async function open(page) {
    const { scope } = worker.registration;
    const noted = page && isSafari() && noteTap(page).catch(() => {});
    // No tab is navigated, as it may be in the middle of a game.
    const tab = (await allTabs()).find(({ url }) => (page ? url === page : url.startsWith(scope)));
    const openTab = () => worker.clients.openWindow(page || scope);
    // iOS lists the window of an app that is closed, and fails to focus it.
    await (tab ? tab.focus().catch(openTab) : openTab()).finally(() => noted);
  }

  /**
   * Leaves the link for `followDeepLink`, since iOS opens a closed app at its start page.
   * @param {string} url
   */
  async function noteTap(url) {
    if (new URL(url).origin !== worker.location.origin) return;
    await withSettings((settings) => settings.put({ url, at: Date.now() }, "tap"));
    for (const tab of await allTabs()) tab.postMessage({ castbrokerTapped: true });
  }

  /** @param {PushSubscription | null | undefined} replacement Not every browser makes one. */
  async function renew(replacement) {
    const key = `renewal ${worker.registration.scope}`;
    /** @type {Renewal | undefined} */
    const renewal = await withSettings((settings) => settings.get(key));
    if (!renewal) return;
    const { apiUrl, refreshToken, registration, deviceId: oldId } = renewal;
    const { sessionToken } = await call("POST", `${apiUrl}/auth/refresh`, { refreshToken });
    const options = { userVisibleOnly: true, applicationServerKey: renewal.key };
    const subscription = replacement || (await worker.registration.pushManager.subscribe(options));
    const device = { ...registration, deviceToken: JSON.stringify(subscription) };
    const { deviceId } = await call(
      "POST",
      `${apiUrl}/notifications/register`,
      device,
      sessionToken,
    );
    /** @type {Renewal | undefined} */
    const current = await withSettings((settings) => {
      const found = settings.get(key);
      found.onsuccess = () => found.result && settings.put({ ...found.result, deviceId }, key);
      return found;
    });
    // With no record left, the page has unsubscribed meanwhile.
    const unwanted = current ? oldId !== deviceId && oldId : deviceId;
    if (!unwanted) return;
    const url = `${apiUrl}/notifications/devices/${unwanted}`;
    // The broker drops a device by itself once its push service calls it gone.
    await call("DELETE", url, undefined, sessionToken).catch(() => {});
  }

  /**
   * @param {string} method
   * @param {string} url
   * @param {unknown} body
   * @param {string} [token]
   */
  async function call(method, url, body, token) {
    const response = await fetch(url, {
      method,
      headers: {
        "Content-Type": "application/json",
        ...(token && { Authorization: `Bearer ${token}` }),
      },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout && AbortSignal.timeout(TIMEOUT_MS),
    });
    if (!response.ok) throw new Error(`The broker answered ${url} with ${response.status}.`);
    return response.json();
  }

  /** @param {NotificationData} stamp */
  async function reportRead({ id, readToken }) {
    const readUrl = await withSettings((settings) => settings.get(keyOfReadUrl()));
    if (readUrl) await call("POST", readUrl + encodeURIComponent(id), { readToken });
  }

  function keyOfReadUrl() {
    return `read ${worker.registration.scope}`;
  }

  /**
   * A worker is stopped whenever it is idle, so what it must remember is stored.
   * @param {(settings: IDBObjectStore) => IDBRequest} ask
   * @returns {Promise<any>}
   */
  function withSettings(ask) {
    return new Promise((resolve, reject) => {
      const opening = indexedDB.open("castbroker-push");
      opening.onupgradeneeded = () => opening.result.createObjectStore("settings");
      opening.onerror = () => reject(opening.error);
      opening.onsuccess = () => {
        const transaction = opening.result.transaction("settings", "readwrite");
        const request = ask(transaction.objectStore("settings"));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
        opening.result.close();
      };
    });
  }
})();
