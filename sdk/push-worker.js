// In a game's service worker: shows the broker's notifications, opens them and reports them read.
// It has no imports and no exports, so that both importScripts() and import can load it.

(function () {
  /** @type {any} A worker's types cannot be loaded beside the DOM's. */
  const worker = typeof self === "undefined" ? {} : self;
  if (!worker.registration || !worker.clients) return;

  /** @typedef {{ id: string, readToken: string, deepLink?: string }} NotificationData */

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
    // With the tag, one that is sent again replaces the first.
    const options = { body, data, tag: data.castbroker.id };
    event.waitUntil(worker.registration.showNotification(title, options));
  });

  worker.addEventListener("notificationclick", (/** @type {any} */ event) => {
    const { castbroker } = event.notification.data || {};
    if (!castbroker) return;
    event.notification.close();
    event.waitUntil(open(castbroker));
    event.waitUntil(reportRead(castbroker));
  });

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
   * @param {string | undefined} link
   */
  function pageOf(link) {
    try {
      const url = link ? new URL(link, worker.registration.scope) : null;
      return url && /^https?:$/.test(url.protocol) ? url.href : null;
    } catch (error) {
      return null;
    }
  }

  /** @param {NotificationData} stamp */
  async function open({ deepLink }) {
    const [page, { scope }] = [pageOf(deepLink), worker.registration];
    /** @type {{ url: string, focus(): Promise<unknown> }[]} */
    const tabs = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
    // No tab is navigated, as it may be in the middle of a game.
    const tab = tabs.find(({ url }) => (page ? url === page : url.startsWith(scope)));
    await (tab ? tab.focus() : worker.clients.openWindow(page || scope));
  }

  /** @param {NotificationData} stamp */
  async function reportRead({ id, readToken }) {
    const readUrl = await withSettings((settings) => settings.get(keyOfReadUrl()));
    if (!readUrl) return;
    await fetch(readUrl + encodeURIComponent(id), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ readToken }),
    });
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
