// What a page shares with its service worker. push-worker.js, which can import nothing, has the
// other end.

/**
 * What the worker needs to register this browser again, when its subscription is replaced.
 * @typedef {object} Renewal
 * @property {string} apiUrl
 * @property {string} refreshToken
 * @property {Uint8Array} key The broker's `applicationServerKey`.
 * @property {object} registration The body of `/notifications/register`, less `deviceToken`.
 * @property {string} deviceId
 */

/** @typedef {{ url: string, at: number }} Tap The link of the notification that was last tapped. */

/** @param {string} scope */
export const renewalKey = (scope) => `renewal ${scope}`;
export const TAP_KEY = "tap";

/**
 * Replaces a setting in one transaction, and gives what it was. `undefined` deletes it.
 * @param {string} key
 * @param {(old: any) => unknown} change
 * @returns {Promise<any>}
 */
export function swapSetting(key, change) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("castbroker-push");
    opening.onupgradeneeded = () => opening.result.createObjectStore("settings");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("settings", "readwrite");
      const settings = transaction.objectStore("settings");
      const old = settings.get(key);
      old.onsuccess = () => {
        const value = change(old.result);
        if (value === undefined) settings.delete(key);
        else settings.put(value, key);
      };
      transaction.oncomplete = () => resolve(old.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}
