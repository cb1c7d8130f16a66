/* exported install */
/* global pace, emulateGamepads */

/**
 * Runs in each of a rendered page's documents, before the page's own scripts.
 * @param {{ origins: string[], initialData: string | null, isScreen: boolean, fps: number }} setup
 */
function install({ origins, initialData, isScreen, fps }) {
  const HOOK = Symbol.for("castbroker");
  /** @type {any} */
  const global = window;
  const binding = global.castbrokerReport;
  delete global.castbrokerReport;
  const { parse, stringify } = JSON;
  /** @param {object} report */
  const send = (report) => window === top && binding(stringify(report));

  /** @type {Record<string, (value: any) => void>} */
  const handlers = { setFps: pace(fps), gamepad: emulateGamepads() };
  if (origins.includes(window.origin)) {
    /** @param {string} name */
    const announcer = (name) => (/** @type {unknown} */ detail) =>
      window.dispatchEvent(new CustomEvent(`castbroker:${name}`, { detail }));
    Object.assign(handlers, { input: announcer("input"), scene: announcer("scene") });
    global.castbroker = { initialData: initialData === null ? undefined : parse(initialData) };
    if (isScreen && window === top) global.castbroker.screenPort = portToScreen();
  }

  /** @param {string} name @param {string} json */
  function handle(name, json) {
    if (Object.hasOwn(handlers, name)) handlers[name](parse(json));
    for (const frame of Array.from(/** @type {any} */ (window.frames))) {
      try {
        frame[HOOK](name, json);
      } catch {
        // A frame on another origin is out of reach.
      }
    }
  }
  Object.defineProperty(window, HOOK, { value: handle });

  /** What the SDK's `connectScreen` talks through. */
  function portToScreen() {
    return {
      post: (/** @type {unknown} */ message) => send({ toScreen: message }),
      listen(/** @type {(message: unknown) => void} */ listener) {
        handlers.fromScreen = listener;
        return () => delete handlers.fromScreen;
      },
    };
  }

  // The browser's own menu would not be in the picture, and would swallow input.
  window.addEventListener("contextmenu", (event) => event.preventDefault());
  window.addEventListener("keydown", ({ key }) => key === "Escape" && document.exitPointerLock());
  document.addEventListener("pointerlockchange", () => {
    send({ pointerLock: Boolean(document.pointerLockElement) });
  });
  const [navigation] = /** @type {any[]} */ (performance.getEntriesByType("navigation"));
  if (navigation) send({ httpStatus: navigation.responseStatus });
}
