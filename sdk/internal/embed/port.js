import { watchPage } from "../common/page.js";

const CONNECT = "castbroker:connect";

/**
 * An ordered pipe for JSON values between a game and the page that hosts it.
 * @typedef {object} Port
 * @property {(message: any) => void} post
 * @property {(listener: (message: any) => void) => () => void} listen Returns a way to stop.
 */

/**
 * The game's end. Only the parent is given the other end of the channel. A channel is used because
 * it joins the two pages directly, where window messages may go by way of a third process.
 * @param {string} parentOrigin
 * @returns {Port}
 */
export function portToParent(parentOrigin) {
  const { port1, port2 } = new MessageChannel();
  window.parent.postMessage({ type: CONNECT }, parentOrigin, [port2]);
  return {
    post: (message) => port1.postMessage(message),
    listen(listener) {
      port1.onmessage = ({ data }) => listener(data);
      return () => port1.close();
    },
  };
}

/**
 * The host's end. It leads to the page that connected last from this frame and this origin.
 * @param {HTMLIFrameElement} frame
 * @param {string} origin
 * @returns {Port}
 */
export function portToFrame(frame, origin) {
  /** @type {MessagePort | undefined} */
  let current;
  return {
    post: (message) => current && current.postMessage(message),
    listen(listener) {
      /** @type {MessagePort | undefined} */
      let previous;
      const unwatch = watchPage({
        /** @param {MessageEvent} event */
        message({ source, origin: from, data, ports: [port] }) {
          if (source !== frame.contentWindow || from !== origin) return;
          if (!port || !data || data.type !== CONNECT) return;
          // The page before may still have its last words on the way.
          if (previous) previous.close();
          previous = current;
          current = port;
          port.onmessage = (event) => listener(event.data);
        },
      });
      return () => {
        unwatch();
        for (const port of [previous, current]) if (port) port.close();
      };
    },
  };
}
