// Expo's push service, from its "Send notifications with the Expo Push Service".
import { randomBytes, randomUUID } from "node:crypto";
import { Provider, Violation } from "./provider.js";

const ACCESS_TOKEN = randomBytes(20).toString("hex");

const refusal = (code, details) => ({ errors: [{ code, message: code, details }] });

function demand(isKept, code, status = 400) {
  if (!isKept) throw new Violation(status, refusal(code));
}

function failure(token, error) {
  return { status: "error", message: `"${token}" cannot be sent to`, details: { error } };
}

/**
 * A trouble is `{ ticket }` or `{ receipt }`, with the error that it holds, or `{ status }` for the
 * whole request.
 */
class Expo extends Provider {
  platform = "ios";
  /** How many messages each request held. */
  batches = [];
  mixedRequests = 0;
  /** While this is false, every receipt is left out, as one that is not ready is. */
  hasReceipts = true;
  receiptRequests = [];
  #projects = new Map();
  #receipts = new Map();

  newToken({ project = "@games/app" }) {
    const token = `ExponentPushToken[${randomBytes(16).toString("base64url")}]`;
    this.#projects.set(token, project);
    return token;
  }

  answer({ method, url, headers }, body) {
    demand(headers.authorization === `Bearer ${ACCESS_TOKEN}`, "UNAUTHORIZED", 401);
    demand(method === "POST" && headers["content-type"] === "application/json", "VALIDATION_ERROR");
    if (url === "/--/api/v2/push/getReceipts") return this.#getReceipts(JSON.parse(body).ids);
    demand(url === "/--/api/v2/push/send", "NOT_FOUND", 404);
    return this.#send([JSON.parse(body)].flat());
  }

  #send(messages) {
    demand(messages.length <= 100, "PUSH_TOO_MANY_NOTIFICATIONS");
    const byProject = {};
    for (const { to, data = {}, ttl = 0, priority = "default" } of messages) {
      const isValid =
        this.#projects.has(to) &&
        data.constructor === Object &&
        typeof ttl === "number" &&
        ["default", "normal", "high"].includes(priority);
      demand(isValid, "VALIDATION_ERROR");
      (byProject[this.#projects.get(to)] ??= []).push(to);
    }
    // No violation, as a token does not show its project: a sender learns it from this answer.
    if (Object.keys(byProject).length > 1) {
      this.mixedRequests++;
      return { status: 400, json: refusal("PUSH_TOO_MANY_EXPERIENCE_IDS", byProject) };
    }
    this.batches.push(messages.length);
    const troubles = messages.map(({ to }) => this.attempt(to) ?? {});
    const { status } = troubles.find((it) => it.status) ?? {};
    if (status) return { status, json: status === 429 ? refusal("TOO_MANY_REQUESTS") : undefined };
    const tickets = messages.map((message, index) => this.#ticket(message, troubles[index]));
    return { status: 200, json: { data: tickets } };
  }

  #ticket({ to: token, title, body, data }, trouble) {
    if (trouble.ticket) return failure(token, trouble.ticket);
    const isTooBig = Buffer.byteLength(JSON.stringify({ title, body, data })) > 4096;
    if (isTooBig) this.violations.push("MessageTooBig");
    const [id, error] = [randomUUID(), isTooBig ? "MessageTooBig" : trouble.receipt];
    this.#receipts.set(id, error ? failure(token, error) : { status: "ok" });
    if (!error) this.accepted.push({ token, title, body, data });
    this.lastTicket = id;
    return { status: "ok", id };
  }

  #getReceipts(ids) {
    demand(ids.length <= 1000, "PUSH_TOO_MANY_RECEIPTS");
    this.receiptRequests.push(ids);
    const ready = this.hasReceipts ? ids.map((id) => [id, this.#receipts.get(id)]) : [];
    return { status: 200, json: { data: Object.fromEntries(ready) } };
  }
}

export async function startExpo(t) {
  const expo = await new Expo().listen(t);
  expo.secrets = () => [ACCESS_TOKEN];
  expo.args = ["--expo-url", expo.url, "--expo-token", ACCESS_TOKEN];
  return expo;
}
