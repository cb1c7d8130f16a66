// The SDK's own screens and players, in this process: quicker than a browser, and with no direct path.
import WebSocket from "ws";
import { connectPlayer } from "../../../sdk/player.js";
import { connectScreen } from "../../../sdk/screen.js";
import { startWire } from "../network/wire.js";
import { until } from "../wait.js";

globalThis.WebSocket ??= WebSocket;

export const holds = (condition) => until(String(condition), condition, 30_000);

/** The values of a client's events of this name, as they come. */
export function record(client, name) {
  const values = [];
  client.on(name, (value) => values.push(value));
  return values;
}

/** Connects a client through a wire of its own, which it gets as `wire`. */
async function connect(t, socketUrl, open, carry) {
  const wire = await startWire(t, socketUrl, carry);
  const client = open(wire.route(socketUrl));
  t.after(() => client.close());
  await holds(() => client.status === "connected");
  return Object.assign(Object.create(client), { wire });
}

export const openScreen = (t, { socketUrl, receiverToken: token }) =>
  connect(t, socketUrl, (socketUrl) => connectScreen({ socketUrl, token }));

export const openPlayer = (t, { socketUrl, sessionToken }, carry) =>
  connect(t, socketUrl, (socketUrl) => connectPlayer({ socketUrl, sessionToken }), carry);

export const takeSeat = (broker, { joinCode: code }, fields) =>
  broker.call("POST", "/cast/join", null, { code, ...fields });
