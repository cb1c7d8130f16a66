// A browser's push service, from RFC 8030, 8291 and 8292, and Apple's "Sending web push
// notifications in web apps and browsers", which is the strictest about VAPID.
import { spawn } from "node:child_process";
import { createECDH, createPublicKey, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { python } from "../accounts/mail.js";
import { Provider, Violation, readJwt, secondsNow } from "./provider.js";

const HEADER_BYTES = 86;

function demand(isKept, status, reason) {
  if (!isKept) throw new Violation(status, { reason });
}

function keyOf(point) {
  const bytes = Buffer.from(point, "base64url");
  const [x, y] = [1, 33].map((start) => bytes.toString("base64url", start, start + 32));
  return createPublicKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y } });
}

/** A token is a `PushSubscription`'s JSON. A trouble is the whole reply: `{ status, headers? }`. */
class WebPush extends Provider {
  platform = "web";
  vapidTokens = new Set();
  #subscriptions = new Map();

  /** `publicKey` is the `applicationServerKey`, in base64url. Only its holder may send. */
  newToken({ publicKey }) {
    const [path, auth] = [`/push/${randomBytes(24).toString("hex")}`, randomBytes(16)];
    const pair = createECDH("prime256v1");
    const keys = { p256dh: pair.generateKeys("base64url"), auth: auth.toString("base64url") };
    const token = JSON.stringify({ endpoint: this.url + path, expirationTime: null, keys });
    this.#subscriptions.set(path, { token, publicKey, secrets: [pair.getPrivateKey(), auth] });
    return token;
  }

  async answer({ method, url, headers }, body) {
    demand(method === "POST", 405, "MethodNotAllowed");
    demand(this.#subscriptions.has(url), 404, "BadPath");
    const { token, publicKey, secrets } = this.#subscriptions.get(url);
    this.#authenticate(headers.authorization, publicKey);
    demand(/^\d+$/.test(headers.ttl), 400, "BadTtl");
    demand(/^(very-low|low|normal|high)$/.test(headers.urgency ?? "normal"), 400, "BadUrgency");
    demand(/^[\w-]{0,32}$/.test(headers.topic ?? ""), 400, "BadWebPushTopic");
    demand(body.length <= 4096, 413, "PayloadTooLarge");
    const isOneRecord = body[20] === 65 && body.readUInt32BE(16) > body.length - HEADER_BYTES;
    demand(headers["content-encoding"] === "aes128gcm" && isOneRecord, 400, "BadWebPushRequest");

    const trouble = this.attempt(token);
    if (trouble) return trouble;
    const plain = await this.decrypt([body, ...secrets]);
    demand(plain, 400, "a browser could not decrypt it");
    this.accepted.push({ token, ...JSON.parse(plain), plain, bytes: body.length });
    return { status: 201, headers: { location: `${this.url}/message/${this.accepted.length}` } };
  }

  #authenticate(authorization, publicKey) {
    const [, token, key] = /^vapid t=([\w.-]+), ?k=([\w-]+)$/.exec(authorization) ?? [];
    demand(token, 403, "BadAuthorizationHeader");
    demand(key === publicKey, 403, "VapidPkHashMismatch");
    const { aud, exp, sub } = readJwt(token, "ES256", keyOf(key))?.claims ?? {};
    const isCurrent = exp > secondsNow() && exp <= secondsNow() + 24 * 3600;
    const hasContact = /^(mailto:\S+@|https:\/\/)\S+\.\S+$/.test(sub);
    demand(aud === this.url && isCurrent && hasContact, 403, "BadJwtToken");
    this.vapidTokens.add(token);
  }
}

export async function startWebPush(t) {
  const script = fileURLToPath(new URL("decrypt.py", import.meta.url));
  const decrypter = spawn(python, [script], { stdio: ["pipe", "pipe", "inherit"] });
  await once(decrypter, "spawn");
  t.after(() => decrypter.kill());
  const replies = createInterface(decrypter.stdout)[Symbol.asyncIterator]();

  const web = await new WebPush().listen(t);
  web.decrypt = async (parts) => {
    decrypter.stdin.write(`${JSON.stringify(parts.map((part) => part.toString("hex")))}\n`);
    return JSON.parse((await replies.next()).value);
  };
  web.secrets = () => [...web.vapidTokens];
  web.args = ["--allow-private-urls", "--mail-from", "games@broker.example"];
  return web;
}
