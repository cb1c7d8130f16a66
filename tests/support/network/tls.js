// A certificate authority for the tests, and clients that trust it alone.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:https";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { scratchFolder } from "../system.js";

export function createAuthority(t) {
  const folder = scratchFolder(t);
  function make(name, ...flags) {
    const [cert, key] = ["pem", "key"].map((ending) => join(folder, `${name}.${ending}`));
    const usual = "req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256".split(" ");
    const files = ["-subj", `/CN=${name}`, "-out", cert, "-keyout", key];
    execFileSync("openssl", [...usual, ...files, ...flags], { stdio: "pipe" });
    return { cert, key };
  }
  const root = make("root");
  const addresses = `IP:127.0.0.1,IP:${process.env.ISOLATED_LAN_ADDRESS}`;
  const extensions = ["basicConstraints=critical,CA:FALSE", `subjectAltName=${addresses}`];
  const flags = extensions.flatMap((extension) => ["-addext", extension]);
  return {
    file: root.cert,
    ca: readFileSync(root.cert),
    /** The files of a certificate for this machine's addresses. */
    issue: (name) => make(name, "-CA", root.cert, "-CAkey", root.key, ...flags),
  };
}

/** One request on a connection of its own. `options` are those of `https.request`. */
export async function fetchByTls(url, { bearer, body, ...options }) {
  const headers = { ...options.headers, ...(bearer && { authorization: `Bearer ${bearer}` }) };
  const call = request(url, { method: body ? "POST" : "GET", agent: false, ...options, headers });
  const [response] = await once(call.end(body && JSON.stringify(body)), "response");
  const certificate = response.socket.getPeerCertificate();
  const { statusCode: status } = response;
  return { status, headers: response.headers, certificate, text: await text(response) };
}
