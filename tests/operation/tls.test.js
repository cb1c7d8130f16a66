import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { binary, startBroker } from "../support/broker.js";
import { createAuthority, fetchByTls } from "../support/network/tls.js";
import { ORIGIN, QUIZ, startGame } from "../support/rooms/quiz.js";
import { scratchFolder } from "../support/system.js";
import { until } from "../support/wait.js";

const flagsFor = ({ cert, key }) => ["--tls-cert", cert, "--tls-key", key];

test("TLS from files", async (t) => {
  const { ca, issue } = createAuthority(t);
  const [live, renewed] = [issue("first"), issue("renewed")];
  const broker = await startBroker(t, { host: "0.0.0.0", args: flagsFor(live) });
  const host = `${process.env.ISOLATED_LAN_ADDRESS}:${broker.port}`;
  const get = (path, options) => fetchByTls(`https://${host}${path}`, { ca, ...options });
  const post = async (path, body, bearer) =>
    JSON.parse((await get(`/api/v1${path}`, { body, bearer })).text);
  const nameInUse = async () => (await get("/healthz")).certificate.subject.CN;

  const session = await post("/cast/session", QUIZ, broker.createKey("quiz", ORIGIN));
  const seat = await post("/cast/join", { code: session.joinCode });
  const { screen, player, press } = await startGame(t, session, seat, { ca });

  await t.test("carries pages with HSTS, and a game over wss", async () => {
    const { status, headers } = await get("/join");
    assert.deepEqual([status, headers["strict-transport-security"]], [200, "max-age=15552000"]);
    assert.ok(session.receiverUrl.startsWith(`https://${host}/`), session.receiverUrl);
    assert.ok(seat.socketUrl.startsWith(`wss://${host}/`), seat.socketUrl);
    await press();
    const data = "of many TLS records ".repeat(10_000);
    screen.sendFrame({ type: "state", data });
    assert.equal((await player.take("state")).data, data);
  });

  await t.test("serves plain HTTP to this machine alone, and redirects others", async () => {
    const local = await fetch(`${broker.url}/readyz`);
    assert.deepEqual([local.status, local.headers.get("strict-transport-security")], [200, null]);

    // A source address that is neither loopback nor the one dialled stands for another machine.
    const flags = ["--interface", process.env.ISOLATED_LAN_ADDRESS, "--noproxy", "*", "-s"];
    const report = ["-w", "%{http_code} %{redirect_url}"];
    const curl = spawnSync("curl", [...flags, ...report, `${broker.url}/join?code=ABCD`]);
    assert.equal(`${curl.stdout}`, `308 https://127.0.0.1:${broker.port}/join?code=ABCD`);
  });

  await t.test("keeps the old pair until the new one is whole, and drops no socket", async () => {
    copyFileSync(renewed.cert, live.cert);
    await until("a warning", () => /old certificate stays.*not the key of/.test(broker.stderr));
    assert.equal(await nameInUse(), "first");

    copyFileSync(renewed.key, live.key);
    await until("the new certificate", async () => (await nameInUse()) === "renewed");
    await press();
  });

  await t.test("tells its sockets of a shutdown", async () => {
    await broker.kill("SIGTERM");
    assert.deepEqual(await Promise.all([screen.closed, player.closed]), [1012, 1012]);
  });
});

test("a mistake in the TLS flags stops the start, and is named", (t) => {
  const { issue } = createAuthority(t);
  const [one, other, folder] = [issue("one"), issue("other"), scratchFolder(t)];
  const cutShort = join(folder, "cut-short.key");
  const [heading, secretLine] = readFileSync(one.key, "utf8").split("\n");
  writeFileSync(cutShort, `${heading}\n${secretLine}\n`);

  for (const [flags, clue] of [
    [["--tls-cert", one.cert], /--tls-key/],
    [flagsFor({ ...one, cert: join(folder, "none.pem") }), /cannot read --tls-cert \S+none\.pem/],
    [flagsFor({ cert: one.key, key: one.cert }), /holds no PEM certificate/],
    [flagsFor({ ...one, key: cutShort }), /private key from --tls-key \S+cut-short\.key/],
    [flagsFor({ ...one, key: other.key }), /--tls-key is not the key of --tls-cert/],
    [["--acme-domain", "games.example"], /--acme-directory/],
  ]) {
    const args = ["serve", "--listen", "127.0.0.1:0", "--data-dir", folder, ...flags];
    const { status, stderr } = spawnSync(binary, args, { encoding: "utf8", timeout: 60_000 });
    assert.ok(status > 0, `${flags}`);
    assert.match(stderr, clue);
    assert.ok(!stderr.includes(secretLine));
  }
});
