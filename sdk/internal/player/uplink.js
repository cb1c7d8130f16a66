import { localNow } from "../common/clock.js";
import { TabState } from "../common/storage.js";
import { Sender } from "../delivery/sender.js";
import { randomId } from "../transport/wire.js";
import { ScreenLink, pacedBudget } from "./screen-link.js";

const OUTBOX_FULL = {
  code: "outbox_full",
  message: "No screen has taken this player's input for a while, so the oldest is being dropped.",
};

/**
 * @typedef {object} UplinkHooks
 * @property {(frame: any, via?: "direct") => void} onFrame A `message` or `state` from a channel, or an `error`.
 * @property {(gap: import("../common/types.js").Gap) => void} onGap
 * @property {(cue: any) => void} onCue A `layout` or a `vibrate` from a screen.
 */

/** Gets a player's input to every screen: joins the delivery rules to the links that carry it. */
export class Uplink {
  /**
   * @param {import("../transport/socket.js").BrokerSocket} socket
   * @param {string} seatKey Tells this seat's saved input from another's.
   * @param {UplinkHooks} hooks
   */
  constructor(socket, seatKey, hooks) {
    this.socket = socket;
    this.hooks = hooks;
    /** @type {import("./screen-link.js").LinkSettings | null} */
    this.terms = null;
    /** @type {{ screenId: string, reliable: boolean }[]} */
    this.screens = [];
    /** @type {Map<string, ScreenLink>} */
    this.links = new Map();
    /** @type {TabState} */
    this.tabState = new TabState(
      `outbox:${seatKey}`,
      () => this.sender.snapshot(),
      () => this.restart(),
    );
    /** @type {Sender} */
    this.sender = this.createSender();
  }

  /** The link to the screen whose clock, path and round trip the player reports. */
  get main() {
    return [...this.links.values()].find((link) => link.terms && link.route);
  }

  /** The screens that the broker last listed, and any other that still answers on its channel. */
  get screenCount() {
    let count = this.screens.length;
    for (const { screenId, direct } of this.links.values()) {
      const isListed = this.screens.some((screen) => screen.screenId === screenId);
      if (!isListed && direct && direct.health.live) count++;
    }
    return count;
  }

  /**
   * @param {ReturnType<typeof import("../delivery/outbox.js").encodeInput>} input
   * @param {boolean} latest
   */
  send(input, latest) {
    const now = localNow();
    this.sender.add(input, latest, now);
    this.sender.poll(now);
  }

  /** @param {import("../frames.js").Welcome} welcome */
  handleWelcome({ limits, directPath, iceServers, screens, audience }) {
    const socketBudget = pacedBudget(limits.inputsPerSecond);
    // The audience knows of the screens, and has no link to them.
    this.terms = audience ? null : { ...limits, directPath, iceServers, socketBudget };
    this.setScreens(screens, screens);
  }

  /** @param {Extract<import("../common/types.js").Frame, { type: "screen" }>} frame A `screen` frame. */
  handleScreen(frame) {
    const others = this.screens.filter(({ screenId }) => screenId !== frame.screenId);
    const joined = frame.status === "joined" ? [frame] : [];
    this.setScreens([...others, ...joined], joined);
  }

  handleSocketDown() {
    for (const link of this.links.values()) link.detach();
  }

  /**
   * @param {string} screenId
   * @param {any} data Of a `link` frame.
   * @param {import("../common/types.js").Path} via
   */
  handleLink(screenId, data, via) {
    const link = this.links.get(screenId);
    if (!link || !data) return;
    if (data.kind === "ack") this.sender.handleAck(screenId, data);
    else if (data.kind === "layout" || data.kind === "vibrate") this.hooks.onCue(data);
    else link.handleLink(data, via, localNow());
  }

  /** @param {number} now */
  poll(now) {
    for (const [screenId, link] of this.links) {
      link.poll(now);
      this.sender.setRoute(screenId, link.route);
      if (!link.relay && !link.direct) this.links.delete(screenId);
    }
    this.sender.poll(now);
  }

  /** Closes the channels, so that the screens need not wait to find out. */
  hangUp() {
    for (const link of this.links.values()) link.hangUp();
  }

  /** @param {boolean} keep Whether a later connection in this tab may send what is left. */
  close(keep) {
    this.hangUp();
    this.links.clear();
    this.tabState.close(keep);
  }

  /**
   * @param {Uplink["screens"]} screens All that are attached.
   * @param {Uplink["screens"]} arrived Those of them that can be reached afresh.
   */
  setScreens(screens, arrived) {
    this.screens = screens.map(({ screenId, reliable }) => ({ screenId, reliable: !!reliable }));
    if (!this.terms) return;
    this.sender.setScreens(this.screens, localNow());
    for (const link of this.links.values()) {
      if (!screens.some(({ screenId }) => screenId === link.screenId)) link.detach();
    }
    for (const { screenId, reliable } of arrived) {
      const link = this.links.get(screenId) || this.createLink(screenId);
      this.links.set(screenId, link);
      link.attach(this.terms, reliable);
    }
  }

  /** @param {string} screenId */
  createLink(screenId) {
    return new ScreenLink(screenId, this.socket, {
      onChange: () => this.poll(localNow()),
      onFrame: (frame) => {
        if (frame.type === "link") this.handleLink(screenId, frame.data, "direct");
        else if (["message", "state"].includes(frame.type)) this.hooks.onFrame(frame, "direct");
        if (this.links.has(screenId)) this.poll(localNow());
      },
    });
  }

  createSender() {
    return new Sender(randomId(), this.tabState.take(), {
      onGap: this.hooks.onGap,
      onFull: () => this.hooks.onFrame({ type: "error", ...OUTBOX_FULL }),
      onChange: () => this.tabState.changed(),
      onStale: () => {
        this.tabState.changed();
        this.restart();
      },
    });
  }

  /** Another page has used this one's numbers: carry on from its snapshot, or in a new epoch. */
  restart() {
    this.sender = this.createSender();
    this.setScreens(this.screens, []);
  }
}
