import {
  createContext,
  createElement,
  useContext,
  useEffect,
  useMemo,
  useRef,
  useSyncExternalStore,
} from "react";
import { Connection } from "./connection.js";
import { PLAYER, SCREEN } from "./roles.js";

/** @import { Player, PlayerEvents } from "../player.js" */
/** @import { Screen, ScreenEvents, ScreenOptions } from "../screen.js" */

/**
 * @template Events
 * @typedef {{ [Name in keyof Events]?: (value: Events[Name]) => void }} Listeners
 */

// Marked pure, so that a phone's bundle leaves the screen out, and a TV's the player.
export const PlayerContext = /* @__PURE__ */ contextFor(PLAYER);
const ScreenContext = /* @__PURE__ */ contextFor(SCREEN);

/** @param {import("./connection.js").Role<any>} role */
function contextFor(role) {
  return createContext(new Connection(role, undefined));
}

/**
 * Gives the hooks below it an address other than the page's own, or a test's player or screen.
 * @param {object} props
 * @param {Player | { socketUrl: string, sessionToken: string }} [props.player]
 * @param {Screen | ScreenOptions} [props.screen]
 * @param {import("react").ReactNode} [props.children]
 * @returns {import("react").ReactElement}
 */
export function CastProvider({ player, screen, children }) {
  const forScreen = { value: useSource(ScreenContext, screen) };
  return createElement(
    PlayerContext.Provider,
    { value: useSource(PlayerContext, player) },
    createElement(ScreenContext.Provider, forScreen, children),
  );
}

/**
 * This phone's player. The component renders again when one of its properties changes.
 * @param {Listeners<PlayerEvents>} [listeners]
 * @returns {Player}
 */
export function usePlayer(listeners = {}) {
  return useConnection(useContext(PlayerContext), listeners);
}

/**
 * This TV's screen. The component renders again when one of its properties changes.
 * @param {Listeners<ScreenEvents>} [listeners]
 * @returns {Screen}
 */
export function useScreen(listeners = {}) {
  return useConnection(useContext(ScreenContext), listeners);
}

/**
 * @param {import("react").Context<Connection<any>>} context
 * @param {object} [source]
 */
function useSource(context, source) {
  const outer = useContext(context);
  // An address that is written inline is a new object at each render.
  const identity = source && "on" in source ? source.on : JSON.stringify(source);
  return useMemo(() => (source ? new Connection(outer.role, source) : outer), [outer, identity]);
}

/**
 * @param {Connection<any>} connection
 * @param {Record<string, ((value: any) => void) | undefined>} listeners
 */
function useConnection(connection, listeners) {
  const snapshot = useSyncExternalStore(
    connection.subscribe,
    () => connection.snapshot,
    () => connection.blank,
  );
  const latest = useRef(listeners);
  useEffect(() => {
    latest.current = listeners;
  });
  const names = Object.keys(listeners).filter((name) => listeners[name]);
  useEffect(() => {
    const stops = names.map((name) =>
      connection.open().on(name, (/** @type {unknown} */ value) => {
        const listener = latest.current[name];
        if (name === "claims") connection.refresh();
        if (listener) listener(value);
      }),
    );
    return () => stops.forEach((stop) => stop());
  }, [connection, names.join()]);
  return snapshot;
}
