// A Cast device on the network: npm's castv2 server, announced by mDNS.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Bonjour } from "bonjour-service";
import { Server } from "castv2";

export const APP_ID = "ABCD1234";
const CONNECTION = "urn:x-cast:com.google.cast.tp.connection";
const HEARTBEAT = "urn:x-cast:com.google.cast.tp.heartbeat";
const RECEIVER = "urn:x-cast:com.google.cast.receiver";
const CASTBROKER = "urn:x-cast:org.castbroker.receiver";
const BACKDROP = { appId: "E8C28D3C", sessionId: "idle", transportId: "idle", namespaces: [] };

/** A self-signed X.509 v1 certificate, with its key. */
export function makeCertificate() {
  const cwd = mkdtempSync(join(tmpdir(), "castbroker-device-"));
  const openssl = (args) => execFileSync("openssl", args.split(" "), { cwd, stdio: "pipe" });
  openssl("req -new -newkey rsa:2048 -nodes -subj /CN=device -keyout key -out request");
  // From version 3.2, only `req` can still make a v1 certificate.
  try {
    openssl("req -x509v1 -in request -key key -days 2 -out cert");
  } catch {
    openssl("x509 -req -in request -signkey key -days 2 -out cert");
  }
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(cwd, name)));
  const text = openssl("x509 -in cert -noout -text").toString();
  rmSync(cwd, { recursive: true });
  return { tls: { key, cert }, text };
}

/** `page` is the app: it is launched, and told what senders say to it. The next `cancels` launches fail. */
export async function startChromecast(t, { name, tls, page, isSpeaker }) {
  const host = process.env.ISOLATED_LAN_ADDRESS;
  if (!host) throw new Error("mDNS would reach the real network: run this in scripts/isolated");
  const server = new Server(tls);
  const device = { app: BACKDROP, pings: 0, launches: 0, cancels: 0, isClosing: false };
  const connections = new Set();
  const awaitingPong = new Map();

  server.on("message", async (client, from, to, namespace, text) => {
    const { type, requestId, appId, sessionId } = JSON.parse(text);
    const send = (destination, space, payload) =>
      server.clients[client] &&
      server.send(client, to, destination, space, JSON.stringify(payload));
    const reply = (payload) => send(from, namespace, { requestId, ...payload });
    const status = () => ({ type: "RECEIVER_STATUS", status: { applications: [device.app] } });

    if (namespace === CONNECTION && type === "CONNECT") connections.add(`${client} ${to}`);
    // A device ignores a sender that has not opened a virtual connection to that address.
    if (!connections.has(`${client} ${to}`)) return;
    if (namespace === HEARTBEAT && type === "PONG") awaitingPong.get(client)();
    if (namespace === HEARTBEAT && type === "PING") {
      device.pings++;
      reply({ type: "PONG" });
    }
    if (namespace === CASTBROKER && to === device.app.transportId) {
      send(from, namespace, await page.tell(namespace, JSON.parse(text)));
    }
    if (namespace !== RECEIVER) return;
    if (device.isClosing) return send(from, CONNECTION, { type: "CLOSE" });
    if (type === "LAUNCH") {
      device.launches++;
      if (appId !== APP_ID) return reply({ type: "LAUNCH_ERROR", reason: "NOT_FOUND" });
      if (device.cancels > 0) {
        device.cancels--;
        return reply({ type: "LAUNCH_ERROR", reason: "CANCELLED" });
      }
      send(from, HEARTBEAT, { type: "PING" });
      await new Promise((onPong) => awaitingPong.set(client, onPong));
      // Even an app that is running starts afresh.
      device.app = { appId, sessionId: "running", transportId: "web-5" };
      send("*", RECEIVER, { requestId: 0, ...status() });
      await page.launch();
      device.app.namespaces = [{ name: CASTBROKER }];
    }
    if (type === "STOP" && sessionId === device.app.sessionId) device.app = BACKDROP;
    reply(status());
  });
  // A command that exits resets its connection.
  server.server.on("secureConnection", (socket) => socket.on("error", () => {}));
  await new Promise((listening) => server.listen(0, host, listening));
  const { port } = server.server.address();
  device.address = `${host}:${port}`;

  const bonjour = new Bonjour();
  // The lowest bit of `ca` says that a device shows video.
  const txt = { id: `${port}`, fn: name, md: "Chromecast", ca: isSpeaker ? "2052" : "4101" };
  const record = {
    name: `Chromecast-${port}`,
    host: `${port}.local`,
    type: "googlecast",
    port,
    txt,
  };
  const service = bonjour.publish({ ...record, probe: false });
  t.after(() => {
    server.close();
    return new Promise((gone) => service.stop(() => bonjour.destroy(gone)));
  });
  return device;
}
