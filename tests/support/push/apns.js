// APNs, from Apple's "Sending notification requests to APNs", "Establishing a token-based
// connection to APNs" and "Handling notification responses from APNs". It is HTTP/2 without TLS.
import { generateKeyPairSync, randomBytes, randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http2";
import { join } from "node:path";
import { Provider, Violation, readJwt, secondsNow } from "./provider.js";

const [KEY_ID, TEAM_ID, TOPIC] = ["KEY1234567", "TEAM123456", "example.games.app"];
const STATUSES = {
  BadDeviceToken: 400,
  Unregistered: 410,
  TooManyRequests: 429,
  InternalServerError: 500,
  ServiceUnavailable: 503,
};

function demand(isKept, status, reason) {
  if (!isKept) throw new Violation(status, { reason });
}

/** A trouble is one of `STATUSES`' reasons. */
class Apns extends Provider {
  platform = "ios";
  keys = generateKeyPairSync("ec", { namedCurve: "P-256" });
  /** Each provider token that has been used, and when it was issued. */
  providerTokens = new Map();

  newToken() {
    return randomBytes(32).toString("hex");
  }

  answer({ method, url, headers, stream }, body) {
    demand(method === "POST", 405, "MethodNotAllowed");
    demand(url.startsWith("/3/device/"), 404, "BadPath");
    this.#authenticate(headers.authorization);
    stream.session.settings({ maxConcurrentStreams: 1000 });

    const token = url.slice("/3/device/".length);
    demand(/^([0-9a-f]{2})+$/i.test(token), 400, "BadDeviceToken");
    demand(headers["apns-topic"], 400, "MissingTopic");
    demand(headers["apns-topic"] === TOPIC, 400, "DeviceTokenNotForTopic");
    demand(headers["apns-push-type"] === "alert", 400, "InvalidPushType");
    demand(/^(1|5|10)$/.test(headers["apns-priority"] ?? 10), 400, "BadPriority");
    // In seconds: the time in milliseconds has more digits.
    demand(/^\d{1,10}$/.test(headers["apns-expiration"] ?? 0), 400, "BadExpirationDate");
    demand(Buffer.byteLength(headers["apns-collapse-id"] ?? "") <= 64, 400, "BadCollapseId");
    demand(body.length > 0, 400, "PayloadEmpty");
    demand(body.length <= 4096, 413, "PayloadTooLarge");

    const reason = this.attempt(token);
    if (reason) {
      const timestamp = STATUSES[reason] === 410 ? Date.now() : undefined;
      return { status: STATUSES[reason], json: { reason, timestamp } };
    }
    const { aps, ...data } = JSON.parse(body);
    const replaces = headers["apns-collapse-id"];
    this.accepted.push({ token, ...aps.alert, data, replaces, bytes: body.length });
    return { status: 200, headers: { "apns-id": randomUUID() } };
  }

  #authenticate(authorization) {
    const [, token] = /^bearer (\S+)$/i.exec(authorization) ?? [];
    demand(token, 403, "MissingProviderToken");
    const { header, claims } = readJwt(token, "ES256", this.keys.publicKey) ?? {};
    const isOurs = header?.kid === KEY_ID && claims.iss === TEAM_ID;
    demand(isOurs && claims.iat <= secondsNow(), 403, "InvalidProviderToken");
    demand(secondsNow() - claims.iat <= 3600, 403, "ExpiredProviderToken");
    const sinceLast = claims.iat - Math.max(...this.providerTokens.values());
    demand(this.providerTokens.has(token) || sinceLast >= 1200, 429, "TooManyProviderTokenUpdates");
    this.providerTokens.set(token, claims.iat);
  }
}

export async function startApns(t, folder) {
  // A connection has one stream until it has shown a valid token.
  const apns = await new Apns().listen(t, createServer({ settings: { maxConcurrentStreams: 1 } }));
  const key = apns.keys.privateKey.export({ type: "pkcs8", format: "pem" });
  const keyFile = join(folder, `AuthKey_${KEY_ID}.p8`);
  writeFileSync(keyFile, key);
  apns.secrets = () => [key.split("\n")[1], ...apns.providerTokens.keys()];
  apns.args = [
    ...["--apns-url", apns.url, "--apns-key", keyFile, "--apns-key-id", KEY_ID],
    ...["--apns-team-id", TEAM_ID, "--apns-topic", TOPIC],
  ];
  return apns;
}
