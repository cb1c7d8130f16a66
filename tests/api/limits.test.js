// Each stated limit holds exactly, a breach is refused by name, and the broker plays on.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { mailFolderOf } from "../support/accounts/mail-folder.js";
import { signInByApi } from "../support/accounts/mail.js";
import { OK, outcomeOfFrame, startRig } from "../support/api/limits-rig.js";
import { binary } from "../support/broker.js";
import { ORIGIN, QUIZ, openRoom, startGame } from "../support/rooms/quiz.js";
import { openSocket } from "../support/rooms/socket.js";

const KiB = 1024;
const x = (length) => "x".repeat(length);
/** A string whose JSON is this long. */
const jsonOf = (bytes) => x(bytes - 2);
/** `template` with its `*` widened until the whole is this long. */
const padded = (template, bytes) => template.replace("*", x(bytes - template.length + 1));
const list = (length, make) => Array.from({ length }, (_, index) => make(index));
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
const INPUT = '{"type":"input","inputType":"a","inputData":"*"}';
const JOIN = "POST /api/v1/cast/join HTTP/1.1\r\nHost: broker\r\n";
const HEALTH = "GET /healthz HTTP/1.1\r\nHost: broker\r\n";
const CLOSING = `${HEALTH}Connection: close\r\n`;

const rig = await startRig(test);
const { key } = rig;
const [room, stream, user] = [await rig.session(), await rig.stream(), await rig.user()];
const { sessionId } = room;
const cast = (options) => rig.session(options);
const render = (options) => rig.post("/stream/session", key, { renderer: "native", ...options });
const askLink = (gameUserId) =>
  rig.post("/auth/account-link-token", key, { gameUserId, redirectUrl: ORIGIN });
const link = async (token, gameUserId) =>
  rig.post("/auth/link-request/confirm", token, { token: (await askLink(gameUserId)).linkToken });
const register = (options, token = user) =>
  rig.post("/notifications/register", token, { platform: "ios", deviceToken: "t", ...options });
const notice = {
  recipient: { gameUserId: "ada" },
  notification: { type: "t", title: "T", body: "B" },
};
await link(user, "ada");

// What, its limit, far over it, an attempt at a size, and the refusal.
// prettier-ignore
const SIZES = [
  ["header lines", 100, 5000, (n) => rig.raw(`${CLOSING}${"A: b\r\n".repeat(n - 2)}\r\n`), / 431 /],
  ["a body", KiB * KiB, 2e6, (n) => rig.post("/stream/session", key, padded('{"renderer":"native","a":"*"}', n)), /^413.*1048576/],
  ["sessionData", 64 * KiB, 1e6, (n) => cast({ sessionData: jsonOf(n) }), /^413.*sessionData.*65536/],
  ["maxPlayers", 256, 1e12, (n) => cast({ maxPlayers: n }), /^400.*maxPlayers/],
  ["seatGrace", 21 * 86400, 1e12, (n) => cast({ seatGrace: n }), /^400.*seatGrace/],
  ["a name", 32, 1e5, (n) => rig.post(`${room.path}/players`, key, { name: "é".repeat(n) }), /^400.*name.*32/],
  ["a password", 128, 1e6, (n) => cast({ password: x(n) }), /^400.*password.*128/],
  ["gameUrl", 4096, 1e6, (n) => cast({ gameUrl: padded(`${ORIGIN}/*`, n) }), /^400.*gameUrl.*4096/],
  ["state", 262_000, 1e6, (n) => rig.post(`${room.path}/state`, key, { data: jsonOf(n) }), /^413.*262000/],
  ["a message", 262_000, 1e6, (n) => rig.post(`${room.path}/messages`, key, { data: jsonOf(n) }), /^413.*262000/],
  ["inputType", 128, 10_000, (n) => rig.post("/cast/input", key, { sessionId, inputType: x(n), inputData: 1 }), /inputType.*128/],
  ["a player's frame", 16 * KiB, 2e5, (n) => outcomeOfFrame(rig.player(), padded(INPUT, n)), /^frame_too_large.*16384/],
  ["a frame in fragments", 16 * KiB, 2e5, (n) => outcomeOfFrame(rig.player(), padded(INPUT, n), 1000), /^frame_too_large/],
  ["a screen's frame", 256 * KiB, 4e6, (n) => outcomeOfFrame(rig.screen(), padded('{"type":"state","data":"*"}', n)), /^frame_too_large.*262144/],
  ["a signaling frame", 128 * KiB, 1e6, (n) => outcomeOfFrame(rig.viewer(), padded('{"type":"ping","a":"*"}', n)), /^close 1009/],
  ["initialData", 256 * KiB, 1e6, (n) => render({ initialData: jsonOf(n) }), /^413.*initialData.*262144/],
  ["sceneData", 256 * KiB, 1e6, (n) => rig.call("PATCH", stream.path, key, { sceneData: jsonOf(n) }), /^413.*sceneData.*262144/],
  ["iceServers", 16, 10_000, (n) => render({ webRtcConfig: { iceServers: list(n, () => ({ urls: "stun:127.0.0.1" })) } }), /^400.*iceServers.*16/],
  ["a stream's input", 16 * KiB, 1e6, (n) => rig.post(`${stream.path}/input`, key, padded('{"type":"a","data":"*"}', n)), /^413.*16384/],
  ["typed text", 4096, 16_000, (n) => rig.post(`${stream.path}/input`, key, { type: "text", data: { text: x(n) } }), /^400.*4096/],
  ["gameUserId", 256, 1e6, (n) => askLink(x(n)), /^400.*gameUserId.*256/],
  ["deviceToken", 4096, 1e6, (n) => register({ deviceToken: x(n) }), /^400.*deviceToken.*4096/],
  ["topics", 64, 100_000, (n) => register({ topics: list(n, String) }), /^400.*topics.*64/],
  ["a topic", 128, 1e6, (n) => register({ topics: [x(n)] }), /^400.*topics.*128/],
  ["Idempotency-Key", 255, 60_000, (n) => rig.post("/notifications/send", key, notice, { "idempotency-key": x(n) }), /^400.*Idempotency-Key.*255/],
  ["a webhook's URL", 2048, 1e6, (n) => rig.post("/webhooks", key, { url: padded(`${rig.broker.url}/*`, n), events: ["stream.ended"] }), /^400.*url.*2048/],
];

const fromOneAddress = (path, body) => {
  const headers = { "x-forwarded-for": rig.newAddress() };
  return (index) => rig.post(path, null, body?.(index), headers);
};
const each = (subject, attempt) => async (index) => attempt(await subject, index);
const testKey = (game) => {
  const flags = [
    "--game",
    game,
    "--env=test",
    "--origin",
    ORIGIN,
    "--data-dir",
    rig.broker.dataDir,
  ];
  return execFileSync(binary, ["keys", "create", ...flags], {
    encoding: "utf8",
    stdio: "pipe",
  }).trim();
};
const follow = async ({ path }) => {
  const reply = await fetch(`${rig.broker.url}/api/v1${path}/events`, {
    headers: { authorization: `Bearer ${key}` },
  });
  if (!reply.ok) return `${reply.status} ${await reply.text()}`;
  reply.text().catch(() => {});
  return OK;
};
const [locked, spare] = [await cast({ password: "right" }), testKey("spare")];

// What, how many are let through, an attempt, and the refusal. One that refills may let more through.
// prettier-ignore
const COUNTS = [
  ["screens", 16, each(cast(), (it) => rig.socket(it.socketUrl, it.receiverToken)), /^too_many_screens/],
  ["followers", 8, each(cast(), follow), /^429.*too_many_followers/],
  ["a test key's sessions", 20, () => rig.post("/cast/session", spare, { ...QUIZ, gameId: "spare" }), /^429 too_many_sessions.*20/],
  ["a test key's streams", 2, () => rig.post("/stream/session", spare, { renderer: "native" }), /^429 too_many_streams.*2/],
  ["devices", 256, each(rig.user(), (it, n) => register({ deviceToken: `device-${n}` }, it)), /^409 too_many_devices.*256/],
  ["unproved domains", 20, each(signInByApi(rig.broker, mailFolderOf(rig.broker), "dev@quiz.example", "portal"), (it, n) => rig.post("/portal/domains", it.sessionToken, { domain: `http://127.0.0.1:${2000 + n}` })), /^409 too_many_domains.*20/],
];
// prettier-ignore
const RATES = [
  ["wrong join codes", 20, fromOneAddress("/cast/join", () => ({ code: "BBBBBB" })), /^429 too_many_guesses/],
  ["wrong passwords", 10, fromOneAddress("/cast/join", () => ({ code: locked.joinCode, password: "wrong" })), /^429 too_many_guesses/],
  ["new pairings", 200, fromOneAddress("/cast/pairing"), /^429 rate_limited/],
  ["wrong pairing codes", 20, each(cast(), (it) => rig.post(`${it.path}/screens`, it.sessionToken, { pairingCode: "BBBBBB" })), /^429 too_many_guesses/],
  ["wrong pairing codes by key", 200, () => rig.post(`${room.path}/screens`, key, { pairingCode: "BBBBBB" }), /^429 too_many_guesses/],
  ["mailed codes", 100, fromOneAddress("/auth/request-code", (n) => ({ email: `${n}@quiz.example` })), /^429 rate_limited/],
  ["wrong mailed codes", 100, fromOneAddress("/auth/verify", (n) => ({ email: `no${n}@quiz.example`, code: "000000" })), /^429/],
  ["web codes", 100, each(rig.user(), (it) => rig.post("/auth/web-code", it)), /^429 rate_limited/],
];

const DEEP = nested(100_000);
const withDeep = (body, json = DEEP) => JSON.stringify(body).replace('"*"', json);
const deepPost = (path, bearer, body, json) => () => rig.post(path, bearer, withDeep(body, json));
/** As deep as fits in 16 KiB. */
const FITS = nested(8000);
const deepRoom = await cast();

// What, an attempt, and its outcome. JSON that is only passed on may have any depth.
// prettier-ignore
const EXCESSES = [
  ["a deep unknown field", deepPost("/cast/session", key, { ...QUIZ, other: "*" }), /^ok/],
  ["deep sessionData", deepPost("/cast/session", key, { ...QUIZ, sessionData: "*" }, nested(32_000)), /^ok/],
  ["deep controls", deepPost("/cast/session", key, { ...QUIZ, render: "cloud", controls: { a: "*" } }), /^400.*controls/],
  ["deep state", deepPost(`${room.path}/state`, key, { data: "*" }), /^ok/],
  ["a deep message", deepPost(`${room.path}/messages`, key, { data: "*" }), /^ok/],
  ["deep inputData", deepPost("/cast/input", key, { sessionId: deepRoom.sessionId, inputType: "a", inputData: "*" }, FITS), /^ok/],
  ["deeper inputData", deepPost("/cast/input", key, { sessionId, inputType: "a", inputData: "*" }), /^413.*16384/],
  ["deep initialData", deepPost("/stream/session", key, { renderer: "native", initialData: "*" }), /^ok/],
  ["deep sceneData", () => rig.call("PATCH", stream.path, key, withDeep({ sceneData: "*" })), /^ok/],
  ["deep iceServers", deepPost("/stream/session", key, { webRtcConfig: { iceServers: [{ urls: "*" }] } }), /^400.*iceServers/],
  ["a stream's deep input", deepPost(`${stream.path}/input`, key, { type: "a", data: "*" }, FITS), /^ok|^400.*data/],
  ["a deep deviceToken", deepPost("/notifications/register", user, { platform: "web", deviceToken: "*" }), /^400.*deviceToken.*(recursion|nest)/],
  ["a notification's deep data", deepPost("/notifications/send", key, { ...notice, notification: { ...notice.notification, data: { a: "*" } } }), /^400.*notification.data.*(recursion|nest)/],
  ["a deep hello", async () => outcomeOfFrame(rig.socket(room.socketUrl), withDeep({ type: "hello", token: "*" }, FITS)), /^missing_auth|^invalid_/],
  ["a deep input frame", () => outcomeOfFrame(rig.player(), withDeep({ type: "input", inputType: "a", inputData: "*" }, FITS)), /^ok/],
  ["a deep state frame", () => outcomeOfFrame(rig.screen(), withDeep({ type: "state", data: "*" })), /^ok/],
  ["a deep message frame", () => outcomeOfFrame(rig.screen(), withDeep({ type: "message", data: "*" })), /^ok/],
  ["a frame that never closes its brackets", () => outcomeOfFrame(rig.screen(), `{"data":${"[".repeat(200_000)}`), /^invalid_frame/],
  ["a deep candidate", () => outcomeOfFrame(rig.viewer(), withDeep({ type: "ice-candidate", candidate: "*" }, nested(60_000))), /^warning.*candidate/],
  ["a frame of 5 MB", () => outcomeOfFrame(rig.screen(), x(5e6)), /^close 1009/],
  ["5 MB of fragments", () => outcomeOfFrame(rig.screen(), x(5e6), 100), /^close 1009/],
  ["a body said to be 1 TB", () => rig.raw(`${JOIN}Content-Length: ${1e12}\r\n\r\n${x(KiB * KiB + 1)}`), / 413 /],
  ["chunks without end", () => rig.raw(`${JOIN}Transfer-Encoding: chunked\r\n\r\n`, `40000\r\n${x(0x40000)}\r\n`), / 413 /],
  ["64 KiB of headers", () => rig.raw(padded(`${CLOSING}A: *\r\n\r\n`, 64 * KiB)), /^ok/],
  ["256 KiB of headers", () => rig.raw(padded(`${CLOSING}A: *\r\n\r\n`, 256 * KiB)), / 431 /],
  ["a long URL", () => rig.raw(`GET /${x(70_000)} HTTP/1.1\r\n\r\n`), / 4(14|31) /],
  ["a long offer", () => rig.post(stream.whipUrl.replace("https:", "http:"), null, x(64 * KiB + 1), { "content-type": "application/sdp" }), /^413.*65536/],
  ["a long notification", () => rig.post("/notifications/send", key, { ...notice, notification: { ...notice.notification, body: x(4096) } }), /^413/],
  ["a huge picture", async () => (await render({ renderOptions: { resolution: "99999x99999", targetFps: 9999 } })).applied, /"resolution":"2880x2880"/],
];

// prettier-ignore
const STALLS = [
  ["a connection that says nothing", () => rig.raw(""), /^closed/],
  ["a connection left idle", () => rig.raw(`${HEALTH}\r\n`), /^ok/],
  ["headers that trickle", () => rig.raw(`${HEALTH}A: `, "a"), /^closed| 408 /],
  ["a body that trickles", () => rig.raw(`${JOIN}Content-Length: 9999\r\n\r\n`, " "), / 408 [^]*within 15s/],
  ["a slow body that is in time", () => rig.raw(`${JOIN}Connection: close\r\nContent-Length: 5\r\n\r\n`, " "), /missing_fields/],
  ["a TLS handshake that trickles", () => rig.raw(Buffer.from([22, 3, 1, 0x3f, 0]), "\0"), /^closed/],
  ["a media connection that proves nothing", () => rig.raw(Buffer.from([0, 200]), "\0"), /^closed/],
  ["a hello that trickles", async () => {
    const socket = await rig.socket(room.socketUrl);
    const dripping = setInterval(() => socket.send(" ", { fin: false }), 200);
    return socket.next().finally(() => clearInterval(dripping));
  }, /^hello_timeout/],
];

async function outcomeOf(attempt) {
  const result = await attempt;
  return typeof result === "string" ? result : (result.outcome ?? JSON.stringify(result));
}

async function checkSize(limit, farOver, attempt, refusal) {
  assert.equal(await outcomeOf(attempt(limit)), OK);
  for (const size of [limit + 1, farOver]) assert.match(await outcomeOf(attempt(size)), refusal);
}

async function checkCount(most, attempt, refusal) {
  for (let index = 0; index < most; index++) assert.equal(await outcomeOf(attempt(index)), OK);
  assert.match(await outcomeOf(attempt(most)), refusal);
}

async function checkRate(burst, attempt, refusal) {
  for (let count = 0; count < 10 * burst; count += 10) {
    const outcomes = await Promise.all(list(10, (index) => outcomeOf(attempt(count + index))));
    const refused = outcomes.find((outcome) => outcome.startsWith("429"));
    if (!refused) continue;
    assert.match(refused, refusal);
    return assert.ok(count >= burst, `refused after only ${count}`);
  }
  assert.fail("never refused");
}

const checkOutcome = async (attempt, outcome) => assert.match(await outcomeOf(attempt()), outcome);

test("limits", { concurrency: true, timeout: 180_000 }, async (t) => {
  const { session, seat } = await openRoom(rig.broker, key);
  const { press } = await startGame(t, session, seat);
  const run = (check, [what, ...row]) => t.test(what, () => check(...row));
  const stalls = STALLS.map((row) => run(checkOutcome, row));
  for (const [check, rows] of [
    [checkSize, SIZES],
    [checkOutcome, EXCESSES],
    [checkRate, RATES],
    [checkCount, COUNTS],
  ]) {
    for (const row of rows) await run(check, row);
  }
  await Promise.all(stalls);
  await press();

  await t.test("deep state and backlog outlast a restart", async () => {
    await rig.post(`${deepRoom.path}/state`, key, withDeep({ data: "*" }));
    assert.doesNotMatch(rig.broker.stderr, /panicked|ERROR/);
    await rig.broker.kill("SIGTERM");
    await rig.broker.start();
    const screen = await openSocket(t, deepRoom.socketUrl, deepRoom.receiverToken);
    assert.ok(Array.isArray(screen.welcome.state));
    assert.ok(Array.isArray((await screen.take("input")).inputData));
  });
});
