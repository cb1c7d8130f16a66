import { isWebKit } from "../common/page.js";

const CONNECTING = 0;
const MAX_LINGERING = 8;

/** @type {WebSocket[]} */
let lingering = [];

/**
 * Closes a socket, and hears no more of it.
 * @param {WebSocket} socket
 */
export function discardSocket(socket) {
  socket.onopen = socket.onmessage = socket.onclose = null;
  // Closing one that is still connecting can break every later socket in Safari (WebKit bug 228296).
  // Other browsers make later sockets wait behind it, so there it must go at once.
  if (socket.readyState !== CONNECTING || !isWebKit()) return socket.close();
  socket.onopen = () => socket.close();
  lingering = [...lingering.filter(({ readyState }) => readyState === CONNECTING), socket];
  for (const oldest of lingering.splice(0, lingering.length - MAX_LINGERING)) oldest.close();
}
