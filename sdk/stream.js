// Shows a page that the broker renders, and sends it input. docs/streaming.md is the reference.
import { watchPage } from "./internal/common/page.js";
import { Session } from "./stream/session.js";
import { Viewer } from "./stream/viewer.js";

/** @typedef {import("./stream/types.js").Stream} Stream */
/** @typedef {import("./stream/types.js").AttachedStream} AttachedStream */
/** @typedef {import("./stream/types.js").StreamState} StreamState */
/** @typedef {import("./stream/types.js").RenderOptions} RenderOptions */
/** @typedef {{ container: Element | ShadowRoot } & import("./stream/types.js").Settings} Display */

/**
 * Starts a stream of `url` and shows it in `container`. Closing it, or leaving the page, ends it.
 * @param {Display & import("./stream/types.js").Source} options
 * @returns {Stream}
 */
export function createStream(options) {
  const viewer = new Viewer(options.container, options);
  const session = new Session(options);
  const unwatch = watchPage({ pagehide: () => viewer.end("terminated") });

  session.created.then(
    (created) => viewer.connect(created),
    (error) => viewer.fail(error),
  );
  viewer.events.on("state", () => {
    if (!viewer.over) return;
    unwatch();
    session.end();
  });

  return publicViewer(viewer, {
    get sessionId() {
      return session.id;
    },
    update: (/** @type {import("./stream/types.js").Changes} */ changes) => session.update(changes),
    close() {
      viewer.close();
      return session.end();
    },
  });
}

/**
 * Shows a stream that something else started. Closing it leaves the stream running.
 * @param {Display & import("./stream/types.js").Address} options
 * @returns {AttachedStream}
 */
export function attachStream(options) {
  if (!/^wss?:\/\//.test(options.signalingUrl)) {
    throw new TypeError("signalingUrl must be the ws:// or wss:// URL that the broker gave.");
  }
  const viewer = new Viewer(options.container, options);
  // Later, so that the caller's listeners hear every state.
  Promise.resolve().then(() => viewer.connect(options));
  return publicViewer(viewer, { close: () => viewer.close() });
}

/**
 * What a game holds: the viewer's public side, and `extra`.
 * @template {object} Extra
 * @param {Viewer} viewer
 * @param {Extra} extra
 */
function publicViewer(viewer, extra) {
  /** @type {import("./stream/types.js").Viewing} */
  const viewing = {
    get state() {
      return viewer.state;
    },
    video: viewer.view.video,
    on: (name, listener) => viewer.events.on(name, listener),
    send: (input) => viewer.send(input),
    configure: (settings) => viewer.configure(settings),
    focus: (options) => viewer.view.focus(options),
  };
  const properties = Object.getOwnPropertyDescriptors(extra);
  return /** @type {typeof viewing & Extra} */ (Object.defineProperties(viewing, properties));
}
