// <castbroker-button>
import { isSame } from "../internal/transport/wire.js";
import { build } from "../layout/page.js";
import { showDialog } from "./dialog.js";
import { openSender } from "./open.js";
import { attachShadow } from "./shadow.js";

/** @import { CastSession, Sender } from "./types.js" */

const TAG = "castbroker-button";
const ATTRIBUTES = {
  receiverUrl: "receiver-url",
  sessionToken: "session-token",
  socketUrl: "socket-url",
  castAppId: "cast-app-id",
  messageHandler: "message-handler",
};

const CSS = `
:host { display: inline-flex; max-width: 100%; vertical-align: middle; }
:host([hidden]) { display: none; }
button {
  display: flex;
  flex: 1;
  gap: 0.55em;
  align-items: center;
  justify-content: center;
  min-width: 0;
  min-height: 44px;
  padding: 0.5em 1.1em;
  border: 0;
  border-radius: 0.75em;
  font: inherit;
  font-weight: bold;
  color: #0e1324;
  background: var(--castbroker-accent, #ffd24a);
  cursor: pointer;
}
button:disabled { opacity: 0.5; cursor: default; }
span { overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
i {
  position: relative;
  flex: none;
  width: 1.1em;
  height: 0.7em;
  margin-top: -0.25em;
  border: 0.125em solid;
  border-radius: 0.22em;
}
i::after {
  content: "";
  position: absolute;
  right: 20%;
  bottom: -0.4em;
  left: 20%;
  border-top: 0.125em solid;
}
:host([status="connected"]) i, :host([status="paired"]) i { background: currentColor; }
@media (prefers-reduced-motion: no-preference) {
  :host([status="connecting"]) i { animation: fill 0.6s infinite alternate; }
}
@keyframes fill { to { background: currentColor; } }
`;

/** @param {Sender | null} sender */
function labelOf(sender) {
  if (!sender || sender.status === "disconnected") return "Play on the TV";
  if (sender.status === "connecting") return "Connecting…";
  return `On ${sender.deviceName || "the TV"}`;
}

/** @param {Sender} sender */
async function press(sender) {
  if (sender.status === "connected" || sender.status === "connecting") {
    // One stray tap must not take the game off the TV.
    const choices = { "": "Close", stop: "Stop casting" };
    const note = build("p", {}, "If you stop casting, everyone keeps their seat.");
    if ((await showDialog(labelOf(sender), [note], choices).answer) === "stop") sender.stop();
    return;
  }
  await sender.cast().catch(({ message }) => {
    showDialog("The game is not on the TV", [build("p", {}, message)], { "": "Close" });
  });
}

/** The class is made only here, as a server has no `HTMLElement` to extend. */
export function defineButton() {
  if (customElements.get(TAG)) return;

  class CastButton extends HTMLElement {
    static get observedAttributes() {
      return Object.values(ATTRIBUTES);
    }

    constructor() {
      super();
      /** @type {{ session: CastSession | null, sender: Sender | null }} */
      this.given = { session: null, sender: null };
      /** @type {{ session: CastSession, sender: Sender } | null} The sender that it made itself. */
      this.own = null;
      this.stopListening = () => {};
      this.label = build("slot", { name: "label" });
      const parts = [build("i", { part: "icon" }), build("span", { part: "label" }, this.label)];
      this.button = build("button", { type: "button", part: "button" }, ...parts);
      this.button.onclick = () => this.sender && press(this.sender);
      attachShadow(this, CSS).append(this.button);

      // What was set before the element was defined hides the accessors.
      for (const name of /** @type {const} */ (["session", "sender"])) {
        const early = Object.getOwnPropertyDescriptor(this, name);
        if (early && delete (/** @type {any} */ (this)[name])) this.given[name] = early.value;
      }
    }

    /** @returns {CastSession | null} */
    get session() {
      if (this.given.session) return this.given.session;
      /** @type {Record<string, string | undefined>} */
      const session = {};
      for (const [field, name] of Object.entries(ATTRIBUTES)) {
        session[field] = this.getAttribute(name) || undefined;
      }
      return session.receiverUrl || session.socketUrl ? session : null;
    }

    set session(session) {
      this.given.session = session;
      this.refresh();
    }

    /** @returns {Sender | null} */
    get sender() {
      return this.given.sender || (this.own && this.own.sender);
    }

    set sender(sender) {
      this.given.sender = sender;
      this.refresh();
    }

    connectedCallback() {
      this.refresh();
    }

    disconnectedCallback() {
      // An element that is only being moved keeps its TV.
      Promise.resolve().then(() => this.refresh());
    }

    attributeChangedCallback() {
      this.refresh();
    }

    refresh() {
      const session = this.isConnected && !this.given.sender ? this.session : null;
      if (this.own && !isSame(this.own.session, session)) {
        this.own.sender.close();
        this.own = null;
      }
      if (session && !this.own) this.own = { session, sender: openSender(session) };
      this.stopListening();
      const { sender } = this;
      if (sender && this.isConnected) {
        this.stopListening = sender.on("change", (detail) => {
          this.draw();
          this.dispatchEvent(new CustomEvent("change", { detail, bubbles: true }));
        });
      }
      this.draw();
    }

    draw() {
      this.button.disabled = !this.sender;
      this.label.textContent = labelOf(this.sender);
      this.setAttribute("status", this.sender ? this.sender.status : "disconnected");
    }
  }
  customElements.define(TAG, CastButton);
}
