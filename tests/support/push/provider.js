// What the mocks of the push providers share.
import { verify } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/** A request that breaks one of a provider's documented rules, and the provider's answer to it. */
export class Violation extends Error {
  constructor(status, json) {
    super(`${status} ${JSON.stringify(json)}`);
    this.reply = { status, json };
  }
}

export class Provider {
  /** `{ token, at }` for each message that kept the rules. */
  attempts = [];
  /** `{ token, title, body, data }` for each that a device would get. */
  accepted = [];
  violations = [];
  /** How many requests are stalled. */
  waiting = 0;
  #troubles = new Map();
  #opened = null;

  /** The next messages to `token` meet these troubles, one each. Each mock names its own. */
  trouble(token, ...troubles) {
    this.#troubles.set(token, troubles);
  }

  /** Accepts and answers nothing until the returned function is called. */
  stall() {
    let open;
    this.#opened = new Promise((resolve) => (open = resolve));
    return () => open();
  }

  acceptedFor(token) {
    return this.accepted.filter((it) => it.token === token);
  }

  attemptsFor(token) {
    return this.attempts.filter((it) => it.token === token);
  }

  /** Records an attempt, and gives the trouble that it meets, if any. */
  attempt(token) {
    this.attempts.push({ token, at: Date.now() });
    return this.#troubles.get(token)?.shift();
  }

  /** Serves `this.answer(request, body)`, which gives `{ status, headers?, json? }`. */
  async listen(t, server = createServer()) {
    const sockets = new Set();
    server.on("connection", (socket) => sockets.add(socket));
    server.on("request", async (request, response) => {
      const hungUp = new Promise((resolve) => response.on("close", () => resolve(true)));
      const body = await buffer(request).catch(() => null);
      this.waiting++;
      const isAbandoned = await Promise.race([hungUp, this.#opened]);
      this.waiting--;
      if (isAbandoned || !body) return;
      const { status, headers, json } = await this.#reply(request, body);
      response.writeHead(status, { "content-type": "application/json", ...headers });
      response.end(JSON.stringify(json));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    this.url = `http://127.0.0.1:${server.address().port}`;
    t.after(() => {
      for (const socket of sockets) socket.destroy();
      server.close();
    });
    return this;
  }

  async #reply(request, body) {
    try {
      return await this.answer(request, body);
    } catch (error) {
      this.violations.push(error.message);
      return error.reply ?? { status: 400 };
    }
  }
}

export const secondsNow = () => Math.floor(Date.now() / 1000);

/** A JWT's header and claims, or null unless `key` signed it with `algorithm`. */
export function readJwt(token, algorithm, key) {
  const parts = String(token).split(".");
  if (parts.length !== 3) return null;
  const [header, claims, signature] = parts.map((part) => Buffer.from(part, "base64url"));
  const signed = Buffer.from(`${parts[0]}.${parts[1]}`);
  if (!verify("sha256", signed, { key, dsaEncoding: "ieee-p1363" }, signature)) return null;
  const jwt = { header: JSON.parse(header), claims: JSON.parse(claims) };
  return jwt.header.alg === algorithm ? jwt : null;
}
