import { localNow } from "../common/clock.js";
import { Emitter } from "../common/emitter.js";
import { blankScreenFacts, facade } from "../common/facade.js";
import { watchPage } from "../common/page.js";
import { asJson, randomId } from "../transport/wire.js";

/** Readings may be handled twice, so their receipts can wait. */
const READINGS_A_RECEIPT = 64;

/**
 * A screen whose socket is held by its host, at the other end of `port`.
 * @param {import("./port.js").Port} port
 * @returns {import("../common/types.js").Screen}
 */
export function joinHost(port) {
  const facts = blankScreenFacts();
  /** @type {Emitter<import("../common/types.js").ScreenEvents>} */
  const events = new Emitter();
  const guest = randomId();
  let ownsState = false;
  let handled = 0;
  let receipted = 0;
  /** @type {number | null} */
  let clockOffset = null;

  const now = () => localNow() + (clockOffset || 0);

  /**
   * @param {string} type
   * @param {object} [fields]
   */
  const post = (type, fields) => port.post({ type, guest, ...fields });

  /** @param {any} message */
  function handle({ time, name, value, number, replayed, facts: news }) {
    // Each message is a little late, so the largest difference is the truest.
    const offset = time - localNow();
    if (clockOffset === null || offset > clockOffset) clockOffset = offset;
    if (news) Object.assign(facts, news, ownsState ? { state: facts.state } : {});
    if (name === "state") {
      if (replayed && ownsState) return;
      facts.state = value;
      ownsState = false;
    }
    if (number) handled = number;
    if (name) events.emit(name, name === "input" ? { ...value, age: now() - value.at } : value);
    if (!number || (value.latest && handled - receipted < READINGS_A_RECEIPT)) return;
    receipted = handled;
    post("receipt", { handled });
  }

  const unlisten = port.listen((message) => message.guest === guest && handle(message));
  const unwatch = watchPage({
    pagehide: () => post("goodbye", { handled }),
    pageshow: ({ persisted }) => persisted && post("hello"),
  });
  post("hello");

  /** @type {import("../common/types.js").ScreenMethods} */
  const methods = {
    on: (name, listener) => events.on(name, listener),
    send: (data, playerId) => post("send", { data: asJson(data), playerId }),
    setState(data) {
      facts.state = asJson(data);
      post("setState", { data: facts.state });
      ownsState = true;
    },
    setLayout: (layout, playerId) => post("setLayout", { layout, playerId }),
    vibrate: (pattern, playerId) => post("vibrate", { pattern, playerId }),
    showLobby: (visible) => post("showLobby", { visible: !!visible }),
    now,
    close() {
      post("goodbye", { handled });
      unlisten();
      unwatch();
      if (facts.status === "ended") return;
      facts.status = "ended";
      events.emit("status", "ended");
      events.emit("ended", { reason: "closed" });
    },
  };
  return facade(facts, methods);
}
