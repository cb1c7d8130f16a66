// FCM v1, from Firebase's "REST Resource: projects.messages" and "FCM Error Codes", and Google's
// "Using OAuth 2.0 for Server to Server Applications".
import { generateKeyPairSync, randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Provider, Violation, readJwt, secondsNow } from "./provider.js";

const PROJECT = "example-games";
const CLIENT = `sender@${PROJECT}.iam.gserviceaccount.com`;
const SCOPES = ["firebase.messaging", "cloud-platform"].map(
  (name) => `https://www.googleapis.com/auth/${name}`,
);
const FIELDS = ["token", "data", "notification", "android", "apns", "webpush", "fcm_options"];
const FOUR_WEEKS = 2_419_200;
const ERRORS = {
  UNREGISTERED: [404, "NOT_FOUND"],
  SENDER_ID_MISMATCH: [403, "PERMISSION_DENIED"],
  QUOTA_EXCEEDED: [429, "RESOURCE_EXHAUSTED"],
  UNAVAILABLE: [503, "UNAVAILABLE"],
};

function demand(isKept, message) {
  const error = { code: 400, status: "INVALID_ARGUMENT", message };
  if (!isKept) throw new Violation(400, { error });
}

const holdsStrings = (map = {}) => Object.values(map).every((it) => typeof it === "string");

/** A trouble is one of `ERRORS`' codes. Those worth retrying ask for a wait of 2 s. */
class Fcm extends Provider {
  platform = "android";
  keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
  accessTokens = [];
  #revoked = 0;

  newToken() {
    return `${randomBytes(16).toString("base64url")}:APA91b${randomBytes(99).toString("base64url")}`;
  }

  revokeAccessTokens() {
    this.#revoked = this.accessTokens.length;
  }

  answer({ method, url, headers }, body) {
    demand(method === "POST", "not a POST");
    if (url === "/token") return this.#grant(headers, new URLSearchParams(String(body)));
    demand(url === `/v1/projects/${PROJECT}/messages:send`, `no such route: ${url}`);
    const issue = this.accessTokens.findIndex((it) => headers.authorization === `Bearer ${it}`);
    const json = {
      error: { code: 401, status: "UNAUTHENTICATED", message: "Invalid credentials" },
    };
    if (issue < 0) throw new Violation(401, json);
    if (issue < this.#revoked) return { status: 401, json };
    demand(headers["content-type"]?.startsWith("application/json"), "not JSON");
    return this.#send(JSON.parse(body).message);
  }

  #grant(headers, form) {
    const { claims } = readJwt(form.get("assertion"), "RS256", this.keys.publicKey) ?? {};
    const isValid =
      headers["content-type"] === "application/x-www-form-urlencoded" &&
      form.get("grant_type") === "urn:ietf:params:oauth:grant-type:jwt-bearer" &&
      claims?.iss === CLIENT &&
      claims.aud === `${this.url}/token` &&
      claims.scope.split(" ").some((scope) => SCOPES.includes(scope)) &&
      claims.iat <= secondsNow() &&
      claims.exp > secondsNow() &&
      claims.exp - claims.iat <= 3600;
    if (!isValid) throw new Violation(400, { error: "invalid_grant" });
    const access_token = `ya29.${randomBytes(48).toString("base64url")}`;
    this.accessTokens.push(access_token);
    return { status: 200, json: { access_token, token_type: "Bearer", expires_in: 3599 } };
  }

  #send(message) {
    const { token, notification = {}, data = {}, android = {}, apns, webpush } = message;
    for (const name of Object.keys(message)) demand(FIELDS.includes(name), `unknown name ${name}`);
    demand(typeof token === "string", "no recipient");
    demand([data, apns?.headers, webpush?.headers].every(holdsStrings), "a value is no string");
    for (const key of Object.keys(data)) {
      demand(!/^(from$|message_type$|google|gcm)/.test(key), `${key} is a reserved data key`);
    }
    const texts = [data, notification].flatMap(Object.entries).flat();
    demand(Buffer.byteLength(texts.join("")) <= 4096, "the message is too big");
    const { ttl = "0s", priority = "NORMAL" } = android;
    demand(/^\d+(\.\d+)?s$/.test(ttl) && parseFloat(ttl) <= FOUR_WEEKS, `a bad ttl: ${ttl}`);
    demand(/^(normal|high)$/i.test(priority), `a bad priority: ${priority}`);

    const errorCode = this.attempt(token);
    if (errorCode) {
      const [code, status] = ERRORS[errorCode];
      const details = [
        { "@type": "type.googleapis.com/google.firebase.fcm.v1.FcmError", errorCode },
      ];
      const error = { code, status, message: `Cannot send to ${token}`, details };
      return { status: code, headers: code >= 429 ? { "retry-after": 2 } : {}, json: { error } };
    }
    this.accepted.push({ token, ...notification, data, replaces: android.notification?.tag });
    return { status: 200, json: { name: `projects/${PROJECT}/messages/${this.accepted.length}` } };
  }
}

export async function startFcm(t, folder) {
  const fcm = await new Fcm().listen(t);
  const account = {
    type: "service_account",
    project_id: PROJECT,
    private_key_id: randomBytes(20).toString("hex"),
    private_key: fcm.keys.privateKey.export({ type: "pkcs8", format: "pem" }),
    client_email: CLIENT,
    token_uri: `${fcm.url}/token`,
  };
  const file = join(folder, "service-account.json");
  writeFileSync(file, JSON.stringify(account));
  fcm.secrets = () => [account.private_key.split("\n")[2], ...fcm.accessTokens];
  fcm.args = ["--fcm-url", fcm.url, "--fcm-credentials", file];
  return fcm;
}
