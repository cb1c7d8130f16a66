// The channel to senders on a display that a browser opened with the Presentation API.

const { receiver } = /** @type {any} */ (navigator).presentation || {};

export const isPresented = !!receiver;

/** @type {import("./types.js").OpenChannel} */
export async function openPresentation(onMessage) {
  /** @param {any} connection */
  function listen(connection) {
    /** @param {object} reply */
    const answer = (reply) => {
      if (connection.state === "connected") connection.send(JSON.stringify(reply));
    };
    connection.onmessage = (/** @type {MessageEvent} */ { data }) => onMessage(data, answer);
  }

  const list = await receiver.connectionList;
  list.connections.forEach(listen);
  list.onconnectionavailable = (/** @type {any} */ { connection }) => listen(connection);
  return { quit: () => list.connections.forEach((/** @type {any} */ each) => each.terminate()) };
}
