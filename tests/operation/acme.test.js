// ACME against Pebble, the test authority of Let's Encrypt, which really checks the challenge.
import assert from "node:assert/strict";
import { Resolver } from "node:dns/promises";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { createAuthority, fetchByTls } from "../support/network/tls.js";
import { freePort, scratchFolder, startProgram } from "../support/system.js";
import { until } from "../support/wait.js";

const NAMES = ["games.example", "tv.example"];
const freeAddress = async () => `127.0.0.1:${await freePort()}`;

/** A DNS server by which every name is this machine. */
async function startDns(t) {
  const address = await freeAddress();
  const off = ["-defaultIPv6=", "-http01=", "-https01=", "-tlsalpn01="];
  const args = [...off, `-dns01=${address}`, `-management=${await freeAddress()}`];
  const resolver = new Resolver();
  resolver.setServers([address]);
  await startProgram(t, "pebble-challtestsrv", args, () => resolver.resolve4(NAMES[0]));
  return address;
}

/** It looks for the challenge at `tlsPort`, in place of 443. Resolves to its root certificate. */
async function startPebble(t, authority, listenAddress, tlsPort) {
  const { cert: certificate, key: privateKey } = authority.issue("pebble");
  const [managementListenAddress, file] = [await freeAddress(), join(scratchFolder(t), "it.json")];
  const pebble = { listenAddress, managementListenAddress, certificate, privateKey, tlsPort };
  writeFileSync(file, JSON.stringify({ pebble }));
  const args = ["-strict", "-config", file, "-dnsserver", await startDns(t)];
  const root = async () =>
    (await fetchByTls(`https://${managementListenAddress}/roots/0`, { ca: authority.ca })).text;
  const steady = { PEBBLE_VA_NOSLEEP: "1", PEBBLE_WFE_NONCEREJECT: "0" };
  return (await startProgram(t, "pebble", args, root, steady)).answer;
}

test("ACME outlasts an authority that is down, and a restart reuses the certificate", async (t) => {
  const [authority, address] = [createAuthority(t), await freeAddress()];
  const args = NAMES.flatMap((name) => ["--acme-domain", name]);
  args.push("--acme-directory", `https://${address}/dir`, "--acme-contact", "ops@games.example");
  const broker = await startBroker(t, { args, env: { SSL_CERT_FILE: authority.file } });
  await until("a complaint", () => broker.stderr.includes("ACME failed, and will be tried again"));

  const ca = await startPebble(t, authority, address, broker.port);
  const serialFor = (servername) =>
    until(`a certificate for ${servername}`, () =>
      fetchByTls(`https://127.0.0.1:${broker.port}/healthz`, { ca, servername }).then(
        ({ status, certificate }) => status === 200 && certificate.serialNumber,
        () => false,
      ),
    );
  const serial = await serialFor(NAMES[0]);
  assert.equal(await serialFor(NAMES[1]), serial);

  await until("it to be stored", () => broker.stderr.includes("CertCacheStore"));
  await broker.kill();
  await broker.start();
  assert.equal(await serialFor(NAMES[0]), serial);
});
