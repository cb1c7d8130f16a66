// Defines the <stream-canvas> element. docs/streaming.md is the reference.
import { controlsOf } from "./stream/controls.js";
import { StreamSlot } from "./stream/slot.js";

/** @typedef {import("./stream/types.js").RenderOptions} RenderOptions */

const ATTRIBUTES = [
  ...["broker-url", "token-url", "url", "resolution", "target-fps", "quality", "priority", "zoom"],
  ...["muted", "sound-hint", "watch-only", "handle-input-locally", "play-when-hidden"],
];
const STYLE = ":host{display:block;aspect-ratio:16/9;background:#000}:host([hidden]){display:none}";

/** A server that renders pages has no elements, and must still be able to import this. */
const Base = /** @type {typeof HTMLElement} */ (
  typeof HTMLElement === "undefined" ? Object : HTMLElement
);

/** @type {WeakMap<StreamCanvasElement, StreamSlot>} */
const slots = new WeakMap();

export class StreamCanvasElement extends Base {
  static get observedAttributes() {
    return ATTRIBUTES;
  }

  constructor() {
    super();
    const style = Object.assign(document.createElement("style"), { textContent: STYLE });
    this.attachShadow({ mode: "open" }).appendChild(style);

    // A page may have set these before the element was defined.
    const early = /** @type {any} */ (this);
    /** @type {import("./stream/types.js").Source["getToken"] | undefined} In place of `token-url`. */
    this.getToken = early.getToken;
    /** @type {unknown} Read when a stream starts. */
    this.initialData = early.initialData;
    /** @type {import("./stream/types.js").StreamState} */
    this.state = { status: "initializing" };

    const controls = controlsOf(() => slots.get(this) || null);
    this.send = controls.send;
    this.update = controls.update;
    this.restart = controls.restart;
  }

  /** @param {FocusOptions & import("./stream/types.js").FocusOptions} [options] */
  focus(options) {
    controlsOf(() => slots.get(this) || null).focus(options);
  }

  connectedCallback() {
    syncSoon(this);
  }

  disconnectedCallback() {
    syncSoon(this);
  }

  attributeChangedCallback() {
    syncSoon(this);
  }
}

/**
 * Waits for the running script, so that several changes make one, and a move is no removal.
 * @param {StreamCanvasElement} element
 */
async function syncSoon(element) {
  await Promise.resolve();
  const slot = slots.get(element);
  if (element.isConnected && element.getAttribute("url")) {
    (slot || openSlot(element)).set(wantedBy(element));
  } else if (slot) {
    slots.delete(element);
    slot.close();
    showState(element, { status: "ended", endReason: "terminated" });
  }
}

/** @param {StreamCanvasElement} element */
function openSlot(element) {
  const slot = new StreamSlot(/** @type {ShadowRoot} */ (element.shadowRoot), {
    onState: (state) => showState(element, state),
    onReady: () => element.dispatchEvent(new CustomEvent("ready")),
    onError: (detail) => element.dispatchEvent(new CustomEvent("error", { detail })),
  });
  slots.set(element, slot);
  return slot;
}

/**
 * @param {StreamCanvasElement} element
 * @param {import("./stream/types.js").StreamState} state
 */
function showState(element, state) {
  element.state = state;
  element.setAttribute("status", state.status);
  element.dispatchEvent(new CustomEvent("statechange", { detail: state }));
}

/**
 * @param {StreamCanvasElement} element
 * @returns {import("./stream/slot.js").Wanted}
 */
function wantedBy(element) {
  const text = (/** @type {string} */ name) => element.getAttribute(name) || undefined;
  // Text that is no number goes as it is, for the broker to refuse by name.
  const number = (/** @type {string} */ name) => Number(text(name)) || text(name);
  const soundHint = element.getAttribute("sound-hint");
  return {
    brokerUrl: text("broker-url") || "",
    url: text("url") || "",
    getToken: () => (element.getToken ? element.getToken() : postForToken(text("token-url"))),
    initialData: element.initialData,
    renderOptions: /** @type {RenderOptions} */ ({
      resolution: text("resolution"),
      targetFps: number("target-fps"),
      quality: text("quality"),
      priority: text("priority"),
      zoom: number("zoom"),
    }),
    muted: element.hasAttribute("muted"),
    soundHint: soundHint === null ? undefined : soundHint,
    forwardInput: !element.hasAttribute("watch-only"),
    handleInputLocally: element.hasAttribute("handle-input-locally"),
    pauseWhenHidden: !element.hasAttribute("play-when-hidden"),
  };
}

/** @param {string | undefined} tokenUrl */
async function postForToken(tokenUrl) {
  if (!tokenUrl) throw new Error("<stream-canvas> needs a token-url, or a getToken property.");
  const response = await fetch(tokenUrl, { method: "POST", credentials: "same-origin" });
  if (!response.ok) throw new Error(`token-url answered with HTTP ${response.status}.`);
  return response.json();
}

if (typeof customElements !== "undefined" && !customElements.get("stream-canvas")) {
  customElements.define("stream-canvas", StreamCanvasElement);
}
