// Errors, times and numbers, as people read them.
import { BrokerError } from "../../sdk/internal/receiver-api/http.js";

/** @type {Record<string, string>} */
const PLAINER = {
  unreachable: "The server cannot be reached. Check your connection, and try again.",
  unexpected_reply: "The server is not answering properly. Try again shortly.",
  invalid_code: "That code is wrong, used or expired. Check the newest mail, or send a new code.",
};

/** @param {string} text */
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1).replace(/\.?$/, ".");

/** @param {unknown} error */
export function explain(error) {
  if (!(error instanceof BrokerError)) return error instanceof Error ? error.message : `${error}`;
  const cause = PLAINER[error.code] || sentence(error.message);
  if (!error.retryAfter) return cause;
  const minutes = Math.ceil(error.retryAfter / 60);
  const wait = minutes > 1 ? count(minutes, "minute") : count(error.retryAfter, "second");
  return `${cause} You can try again in ${wait}.`;
}

/** @param {number} amount */
export const number = (amount) => amount.toLocaleString(undefined, { maximumFractionDigits: 1 });

/** @param {number} amount @param {string} thing */
export const count = (amount, thing) => `${number(amount)} ${thing}${amount === 1 ? "" : "s"}`;

/** @param {string} time */
export const day = (time) =>
  new Date(time).toLocaleDateString(undefined, { day: "numeric", month: "short", year: "numeric" });

/** @param {string | Date} time */
export const moment = (time) =>
  new Date(time).toLocaleString(undefined, {
    day: "numeric",
    month: "short",
    hour: "numeric",
    minute: "2-digit",
  });
