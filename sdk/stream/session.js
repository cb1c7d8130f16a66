import { apiUrl, callApi } from "../internal/transport/api.js";
import { toJson } from "../internal/transport/json.js";
import { streamError } from "./errors.js";

const MAX_WAITING_UPDATES = 64;
const ENDING_WAIT_MS = 5000;

/** @typedef {import("./types.js").Address & { sessionId: string, sessionToken: string }} Created */

/** @type {Set<Promise<unknown>>} This page's streams that are being ended. */
const endings = new Set();

/** A stream that replaces another may need the renderer that the other is giving up. */
function endingsDone() {
  const timeUp = () => new Promise((resolve) => setTimeout(resolve, ENDING_WAIT_MS));
  return endings.size ? Promise.race([Promise.all(endings), timeUp()]) : Promise.resolve();
}

/** A stream's life over HTTP: creating, changing and ending it. */
export class Session {
  /** @param {import("./types.js").Source} source */
  constructor(source) {
    this.brokerUrl = source.brokerUrl;
    /** @type {Created | null} */
    this.reply = null;
    /** @type {Promise<import("./types.js").Usage | null> | null} */
    this.ending = null;
    this.requested = false;
    this.waitingUpdates = 0;
    this.created = this.create(source);
    /** @type {Promise<unknown>} Updates go one at a time, so that the last one asked for wins. */
    this.lastUpdate = Promise.resolve();
  }

  get id() {
    return this.reply && this.reply.sessionId;
  }

  /**
   * @param {import("./types.js").Source} source
   * @returns {Promise<Created>}
   */
  async create({ brokerUrl, getToken, url, renderOptions, initialData }) {
    if (!brokerUrl) throw new TypeError("brokerUrl is missing: give the broker's address.");
    if (!url) throw new TypeError("url is missing: give the address of the page to render.");
    const body = { renderUrl: new URL(url, document.baseURI).href, renderOptions, initialData };

    // This always yields, so a stream that is closed at once, as strict mode does, costs nothing.
    await endingsDone();
    this.assertWanted();
    const token = await fetchToken(getToken);
    this.assertWanted();
    this.requested = true;
    const reply = await callApi("POST", apiUrl(brokerUrl, "/stream/session"), { token, body });
    return (this.reply = reply);
  }

  /**
   * @param {import("./types.js").Changes} changes
   * @returns {Promise<import("./types.js").UpdateReply>}
   */
  async update({ renderOptions, sceneData }) {
    if (this.waitingUpdates >= MAX_WAITING_UPDATES) {
      const message = `${MAX_WAITING_UPDATES} updates are waiting. Await each, or use send().`;
      throw streamError("too_many_updates", message);
    }
    // Copied now, because the caller may change its objects before their turn comes.
    const body = JSON.parse(toJson({ renderOptions, sceneData }));
    this.waitingUpdates++;
    const update = this.lastUpdate.then(async () => {
      const created = await this.created;
      this.assertWanted();
      return this.call("PATCH", created, { body });
    });
    this.lastUpdate = update.catch(() => {}).then(() => this.waitingUpdates--);
    return update;
  }

  /** Never rejects: a stream that could not be ended is one that the broker ends as abandoned. */
  end() {
    if (this.ending) return this.ending;
    const ending = (this.ending = this.remove().catch(() => null));
    endings.add(ending);
    ending.then(() => endings.delete(ending));
    return ending;
  }

  async remove() {
    if (!this.requested) return null;
    // A page that is being left gets no later turn, so wait only if there is no choice.
    const created = this.reply || (await this.created);
    return (await this.call("DELETE", created, { keepalive: true })).usage;
  }

  /**
   * @param {string} method
   * @param {Created} created
   * @param {{ body?: unknown, keepalive?: boolean }} options
   */
  call(method, { sessionId, sessionToken }, options) {
    const url = apiUrl(this.brokerUrl, `/stream/session/${sessionId}`);
    return callApi(method, url, { token: sessionToken, ...options });
  }

  assertWanted() {
    if (this.ending) throw streamError("session_ended", "The stream has ended.");
  }
}

/** @param {import("./types.js").Source["getToken"]} getToken */
async function fetchToken(getToken) {
  const cure = "getToken must give the sessionToken from the broker's POST /api/v1/stream/token";
  if (typeof getToken !== "function") throw new TypeError(`getToken is missing. ${cure}.`);
  let given;
  try {
    given = await getToken();
  } catch (error) {
    const cause = error instanceof Error ? error.message : error;
    throw streamError("no_token", `No stream token could be had: ${cause}`);
  }
  const token = given && typeof given === "object" ? given.sessionToken : given;
  if (typeof token !== "string" || !token) throw streamError("no_token", `${cure}.`);
  return token;
}
