// A game's page with a cast button, and stand-ins for what lies between it and a TV.
import { isDeepStrictEqual } from "node:util";
import { startBroker } from "../broker.js";
import { PHONE, TV, openDevice } from "../browsers/chromium.js";
import { startSite } from "../site.js";
import { until } from "../wait.js";
import { CAST_DEVICE, serveCastFramework } from "./receiver.js";

const SENDER_SCRIPT = "https://www.gstatic.com/cv/js/sender/v1/cast_sender.js*";

/** A broker, and a game whose phone page has a `<castbroker-button>` and the SDK as `window.sdk`. */
export async function startCastingGame(t, pages = {}) {
  const broker = await startBroker(t, { args: ["--cast-app-id", "ABCD1234"] });
  const site = await startSite(t, {
    "/tv": "<h1>The game</h1>",
    "/phone": `<!doctype html><html lang="en"><title>Game</title>
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <main><h1>Game</h1><castbroker-button></castbroker-button></main>
      <script type="module">
        import * as sdk from "${broker.url}/sdk/sender.js";
        window.sdk = sdk;
        window.button = document.querySelector("castbroker-button");
      </script>`,
    ...pages,
  });
  const key = broker.createKey("game", site);
  const request = { gameId: "game", gameUrl: `${site}/tv` };
  return {
    broker,
    site,
    createSession: (options) =>
      broker.call("POST", "/cast/session", key, { ...request, ...options }),
    endSession: ({ sessionId }) => broker.call("DELETE", `/cast/session/${sessionId}`, key),
    /** `prepare` adds stand-ins. Without them, Google's script does not load. */
    async openPhone(browser, session, prepare = () => {}) {
      const phone = await openDevice(browser, PHONE);
      await phone.route(SENDER_SCRIPT, (route) => route.abort());
      await prepare(phone);
      await phone.goto(`${site}/phone`);
      if (session) await giveSession(phone, session);
      return phone;
    },
  };
}

export const giveSession = (phone, session) =>
  phone.evaluate((session) => void (window.button.session = session), session);

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** Waits until the button's sender has all of `wanted`'s fields, and returns its state. */
export function senderHas(phone, wanted) {
  return until(`a sender with ${JSON.stringify(wanted)}`, async () => {
    const state = JSON.parse(await phone.evaluate(() => JSON.stringify(window.button.sender)));
    const matches = ([field, value]) => isDeepStrictEqual(state[field], value);
    return Object.entries(wanted).every(matches) && state;
  });
}

/** Runs in the page. The part of Google's sender SDK that its reference documents and ours uses. */
function senderFramework() {
  const names = (...all) => Object.fromEntries(all.map((name) => [name, name]));
  const CastState = names("NO_DEVICES_AVAILABLE", "NOT_CONNECTED", "CONNECTING", "CONNECTED");
  const google = (window.google = { pickers: 0, failWith: null, options: null });
  const events = new EventTarget();
  let state = CastState.NO_DEVICES_AVAILABLE;
  let session = null;

  function enter(next) {
    state = next;
    events.dispatchEvent(Object.assign(new Event("caststatechanged"), { castState: state }));
  }

  function join() {
    const listeners = new Set();
    session = {
      getSessionId: () => sessionStorage.googleSession,
      getCastDevice: () => ({ friendlyName: "Living <b>room" }),
      addMessageListener: (_, listener) => listeners.add(listener),
      removeMessageListener: (_, listener) => listeners.delete(listener),
      endSession: context.endCurrentSession,
      async sendMessage(namespace, data) {
        window.tellDevice(namespace, data).then((reply) => {
          for (const listener of listeners) listener(namespace, JSON.stringify(reply));
        });
      },
    };
    enter(CastState.CONNECTED);
  }

  const context = {
    addEventListener: (...args) => events.addEventListener(...args),
    removeEventListener: (...args) => events.removeEventListener(...args),
    getCastState: () => state,
    getCurrentSession: () => session,
    setOptions(options) {
      if (google.options) return;
      google.options = options;
      setTimeout(() => (sessionStorage.googleSession ? join() : enter(CastState.NOT_CONNECTED)));
    },
    async requestSession() {
      google.pickers++;
      if (google.failWith) throw google.failWith;
      enter(CastState.CONNECTING);
      await window.launchApp();
      sessionStorage.googleSession = Math.random();
      join();
    },
    endCurrentSession(stopsApp) {
      google.stoppedApp = stopsApp;
      session = null;
      delete sessionStorage.googleSession;
      enter(CastState.NOT_CONNECTED);
    },
  };
  window.chrome = window.chrome ?? {};
  window.chrome.cast = {
    AutoJoinPolicy: { ORIGIN_SCOPED: "origin_scoped" },
    ErrorCode: { CANCEL: "cancel" },
  };
  window.cast = {
    framework: {
      CastState,
      CastContext: { getInstance: () => context },
      CastContextEventType: {
        CAST_STATE_CHANGED: "caststatechanged",
        SESSION_STATE_CHANGED: "sessionstatechanged",
      },
    },
  };
  window.__onGCastApiAvailable(true);
}

/** A Cast device that runs the real receiver page. */
export async function startCastDevice(browser, broker) {
  const tv = await openDevice(browser, CAST_DEVICE);
  await serveCastFramework(tv);
  return {
    tv,
    async launch() {
      await tv.goto(`${broker.url}/cast`);
      await tv.waitForFunction(() => window.device?.options);
    },
    /** Gives the page's reply. */
    async tell(namespace, data) {
      await tv.evaluate((args) => window.device.deliver(...args), [namespace, "sender-0", data]);
      return (await until("a reply", () => tv.evaluate(() => window.device.sent.shift()))).data;
    },
  };
}

/** Puts `device` within reach of the phone's Google SDK. */
export async function offerCastDevice(phone, device) {
  const script = { contentType: "text/javascript", body: `(${senderFramework})()` };
  await phone.route(SENDER_SCRIPT, (route) => route.fulfill(script));
  await phone.exposeFunction("launchApp", device.launch);
  await phone.exposeFunction("tellDevice", (...args) => device.tell(...args).catch(() => null));
}

/** Runs in the phone's page. The controlling side of the W3C Presentation API. */
function presentationController() {
  const display = (window.display = { availability: { value: true }, failWith: null });
  function connect() {
    const connection = (window.connection = {
      id: "first",
      state: "connected",
      send: (text) => window.tellDisplay(text),
      terminate() {
        connection.state = "terminated";
        connection.onterminate?.();
      },
    });
    return connection;
  }
  window.PresentationRequest = class {
    constructor(urls) {
      [this.url] = urls;
    }
    getAvailability = async () => display.availability;
    async start() {
      if (!navigator.userActivation.isActive) throw new DOMException("", "InvalidAccessError");
      if (display.failWith) throw new DOMException("It failed.", display.failWith);
      window.present(this.url);
      return connect();
    }
    async reconnect(id) {
      if (id !== "first") throw new DOMException("", "NotFoundError");
      return connect();
    }
  };
}

/** Gives the phone a second display, which is returned. It drops what comes before it listens. */
export async function offerDisplay(phone, browser) {
  const tv = await openDevice(browser, TV);
  const deliver = (page) => (data) =>
    page.evaluate((data) => window.connection?.onmessage?.({ data }), data).catch(() => {});
  await tv.exposeFunction("tellPhone", deliver(phone));
  await tv.addInitScript(() => {
    window.connection = { state: "connected", send: (text) => window.tellPhone(text) };
    const receiver = { connectionList: Promise.resolve({ connections: [window.connection] }) };
    Object.defineProperty(navigator, "presentation", { value: { receiver } });
  });
  await phone.exposeFunction("present", async (url) => void (await tv.goto(url)));
  await phone.exposeFunction("tellDisplay", deliver(tv));
  await phone.addInitScript(presentationController);
  return tv;
}
