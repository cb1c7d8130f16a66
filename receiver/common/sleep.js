/** A request on a dead Wi-Fi can hang for minutes. */
const PATIENCE_MS = 15000;

/** @param {number} ms @returns {Promise<void>} */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** @template T @param {Promise<T>} request @returns {Promise<T>} */
export function inTime(request) {
  return Promise.race([request, sleep(PATIENCE_MS).then(() => Promise.reject({ status: 0 }))]);
}
