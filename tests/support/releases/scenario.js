// What the next freeze records. `as` names a reply, and `{{name.field}}` uses it later.
import { SITE } from "./stage.js";

const ORIGIN = "https://quiz.example";
const [KEY, USER, DEVELOPER] = ["{{key}}", "{{user.sessionToken}}", "{{developer.sessionToken}}"];
const QUIZ = { gameId: "quiz", gameUrl: `${ORIGIN}/tv` };
const [LIVE, BRIEF] = ["live", "brief"].map((name) => `/cast/session/{{${name}.sessionId}}`);
const STREAM = "/stream/session/{{stream.sessionId}}";
const GAME = "/portal/games/summer";
const NOTICE = {
  recipient: { gameUserId: "player-7" },
  notification: {
    type: "turn",
    title: "Your turn",
    body: "Go",
    data: { round: 3 },
    deepLink: ORIGIN,
  },
};
const ONCE = { headers: { "idempotency-key": "turn-3" } };
const FILE = {
  appId: "summer", name: "Jeu d'été", version: "1.0.0", contact: "team@summer.example",
  features: ["chromecast"], apiVersion: "v1", verification: "{{claim.verification}}",
}; // prettier-ignore

const run = (line, as) => ({ do: "run", args: line.split(" "), as });
const call = (route, by, body, more) => ({
  do: "call",
  route: route.replace(" ", " /api/v1"),
  by,
  body,
  ...more,
});
const send = (on, frame) => ({ do: "send", on, frame });
const take = (on, ...types) => types.map((type) => ({ do: "take", on, type }));
const open = (on, url) => ({ do: "open", on, url });
const attach = (on, session, token, more) => [
  open(on, `{{${session}.socketUrl}}`),
  send(on, { type: "hello", token: `{{${token}}}`, ...more }),
  ...take(on, "welcome"),
];
const askCode = (email, purpose, as = "code") => [
  call("POST /auth/request-code", undefined, { email, purpose }),
  { do: "readMail", to: email, as },
];
const signIn = (email, purpose, as) => [
  ...askCode(email, purpose),
  call("POST /auth/verify", undefined, { email, code: "{{code}}" }, { as }),
];
const askLink = (gameUserId, as) =>
  call("POST /auth/account-link-token", KEY, { gameUserId, redirectUrl: ORIGIN }, { as });

export const FLAGS = [
  "--allow-private-urls",
  "--operator=boss@cast.example",
  "--renderers=1",
  "--warm-renderers=0",
];

// prettier-ignore
const GAMES = [
  run(`keys create --game quiz --origin ${ORIGIN}`, "key"),
  run("keys create --game quiz --env test", "testKey"),
  run("keys create --game quiz", "revokedKey"),
  run("keys revoke {{revokedKey}}"),
  run("keys list"),
  run("games edit --game quiz --name Quiz --max-sessions 50 --max-streams 5 --monthly-stream-minutes 600"),
  run("games list"),
  { do: "call", route: "GET /healthz" },
  { do: "call", route: "GET /readyz" },
  call("POST /cast/session", undefined, QUIZ, { fails: "missing_auth" }),
  call("POST /cast/session", KEY, { gameId: "quiz" }, { fails: "missing_fields" }),
  call("POST /webhooks", KEY, { url: `${SITE}/hooks` }, { as: "hook" }),
  call("GET /webhooks", KEY),
];

// prettier-ignore
const A_WHOLE_CAST = [
  call("POST /cast/session", KEY, { ...QUIZ, controllerUrl: `${ORIGIN}/pad`, directPath: true }, { as: "brief" }),
  { ...call(`GET ${BRIEF}/events`, KEY), do: "follow", on: "follower" },
  ...take("follower", "snapshot"),
  ...attach("screen", "brief", "brief.receiverToken", { reliable: true, screenId: "tv" }),
  call("POST /cast/join", undefined, { code: "{{brief.joinCode}}", name: "Ada" }, { as: "seat" }),
  ...attach("player", "seat", "seat.sessionToken", { reliable: true }),
  ...take("screen", "player"),
  send("player", { type: "input", inputType: "tilt", inputData: { x: 1 }, seq: 1, latest: true, to: "tv", delivery: [1] }),
  send("player", { type: "link", to: "tv", data: { ack: 1 } }),
  ...take("screen", "input", "link"),
  send("screen", { type: "message", to: "{{seat.playerId}}", data: "buzz" }),
  send("screen", { type: "state", data: { round: 1 } }),
  send("screen", { type: "activity" }),
  send("player", { type: "ping", data: 1 }),
  send("player", { type: "state", data: 1 }),
  ...take("player", "message", "state", "pong", "error"),
  ...take("follower", "screen", "player", "message", "state"),
  call("POST /cast/input", "{{seat.sessionToken}}", { sessionId: "{{brief.sessionId}}", inputType: "press", inputData: "a" }),
  call(`POST ${BRIEF}/messages`, KEY, { data: "hello", to: "screens" }),
  call(`PATCH ${BRIEF}`, KEY, { locked: true, codeHidden: true }),
  ...take("screen", "input", "message", "room"),
  call("POST /cast/join", undefined, { code: "{{brief.joinCode}}" }, { fails: "room_locked" }),
  call(`POST ${BRIEF}/code`, KEY),
  call(`POST ${BRIEF}/host`, KEY, { playerId: "{{seat.playerId}}" }),
  call(`GET ${BRIEF}`, KEY),
  call(`POST ${BRIEF}/players`, KEY, { name: "Bo" }, { as: "guest" }),
  call(`DELETE ${BRIEF}/players/{{guest.playerId}}`, KEY),
  send("player", { type: "leave" }),
  ...take("player", "ended", "(close)"),
  call(`DELETE ${BRIEF}`, "{{brief.sessionToken}}"),
  ...take("screen", "ended", "(close)"),
  ...take("follower", "ended"),
  ...take("webhook", "session.created", "player.joined", "player.left", "session.ended"),
];

// prettier-ignore
const A_STREAM = [
  call("POST /stream/token", KEY),
  call("POST /stream/session", KEY, { renderer: "native", initialData: { level: 1 }, renderOptions: { resolution: "720p", targetFps: 30, quality: "high", priority: "latency", zoom: 1 }, webRtcConfig: { iceServers: [{ urls: "stun:127.0.0.1" }] } }, { as: "stream" }),
  open("engine", "{{stream.inputUrl}}"),
  ...take("engine", "welcome", "picture"),
  call(`PATCH ${STREAM}`, KEY, { renderOptions: { quality: "low" }, sceneData: { level: 2 } }),
  call(`POST ${STREAM}/input`, "{{stream.sessionToken}}", { type: "key", data: { action: "down", code: "KeyA" }, timestamp: 1 }),
  ...take("engine", "scene", "input"),
  call(`GET ${STREAM}`, KEY),
  open("viewer", "{{stream.signalingUrl}}"),
  send("viewer", { type: "visibility", visible: true }),
  send("viewer", { type: "input", input: { type: "key", data: {} } }),
  send("viewer", { type: "ping" }),
  ...take("viewer", "warning", "pong"),
  call(`DELETE ${STREAM}`, KEY),
  ...take("viewer", "ended", "(close)"),
  ...take("webhook", "stream.started", "stream.ended"),
  call("GET /stream/usage", KEY),
  run("games usage"),
];

// prettier-ignore
const USERS = [
  call("POST /auth/anonymous", undefined, undefined, { as: "passerby" }),
  call("POST /auth/logout", "{{passerby.sessionToken}}", { everywhere: true }),
  ...signIn("ada@quiz.example", undefined, "user"),
  ...askCode("bo@quiz.example", undefined, "unusedCode"),
  call("POST /auth/refresh", undefined, { refreshToken: "{{user.refreshToken}}" }),
  call("GET /auth/me", USER),
  call("POST /auth/web-code", USER, { gameId: "quiz" }, { as: "webCode" }),
  call("POST /auth/verify-token", KEY, { token: "{{webCode.code}}" }),
  call("POST /auth/web-code", USER, {}, { as: "webCode" }),
  askLink("player-8", "declined"),
  call("POST /auth/link-request/decline", undefined, { token: "{{declined.linkToken}}" }),
  askLink("player-7", "link"),
  call("POST /auth/link-request", undefined, { token: "{{link.linkToken}}" }),
  call("POST /auth/link-request/confirm", USER, { token: "{{link.linkToken}}" }),
  call("POST /auth/verify-link-token", KEY, { token: "{{link.linkToken}}" }),
  call("GET /auth/linked-accounts", USER),
  call("GET /notifications/web-push-key"),
  call("POST /notifications/register", USER, { platform: "android", deviceToken: "old-phone" }, { as: "oldPhone" }),
  call("DELETE /notifications/devices/{{oldPhone.deviceId}}", USER),
  call("POST /notifications/register", USER, { platform: "ios", deviceToken: "ab".repeat(32), topics: ["turn"], gameId: "quiz", name: "Phone" }),
  call("GET /notifications/devices", USER),
  call("POST /notifications/send", KEY, NOTICE, { ...ONCE, as: "notice" }),
  call("POST /notifications/read/{{notice.id}}", USER),
  call("GET /notifications/status/{{notice.id}}", KEY),
];

// prettier-ignore
const THE_PORTAL = [
  ...signIn("dev@summer.example", "portal", "developer"),
  call("POST /portal/domains", DEVELOPER, { domain: SITE }, { as: "claim" }),
  { do: "publish", file: FILE },
  call("POST /portal/domains/{{claim.id}}/verify", DEVELOPER),
  call("POST /portal/domains", DEVELOPER, { domain: "http://127.0.0.1:8791" }),
  call(`POST ${GAME}/origins`, DEVELOPER, { origin: "https://summer.example" }),
  call(`POST ${GAME}/submit`, DEVELOPER, { note: "Ready" }),
  run("games approve --game summer"),
  call(`POST ${GAME}/keys`, DEVELOPER, { environment: "live" }, { as: "firstKey" }),
  call(`POST ${GAME}/keys/{{firstKey.id}}/rotate`, DEVELOPER, { graceSeconds: 0 }, { as: "portalKey" }),
  call("POST /cast/session", "{{portalKey.key}}", { gameId: "summer", gameUrl: SITE }),
  call("GET /portal/me", DEVELOPER),
  call(`GET ${GAME}`, DEVELOPER),
  call(`GET ${GAME}/sessions?environment=live`, DEVELOPER),
];

/** The broker stops with these rooms open: one has a backlog and a pushed state, one a screen's state. */
// prettier-ignore
const ROOMS_LEFT_OPEN = [
  call("POST /cast/session", KEY, { ...QUIZ, sessionData: { title: "Jeu d'été" }, maxPlayers: 1, audience: true, password: "made-up", seatGrace: 3600, firstPlayerHosts: true }, { as: "live" }),
  call("POST /cast/join", undefined, { code: "{{live.joinCode}}", name: "Ada", password: "made-up" }, { as: "ada" }),
  call("POST /cast/join", undefined, { code: "{{live.joinCode}}", name: "Bo", password: "made-up" }, { as: "bo" }),
  ...attach("audience", "bo", "bo.sessionToken"),
  call("POST /cast/input", "{{ada.sessionToken}}", { sessionId: "{{live.sessionId}}", inputType: "press", inputData: "waiting" }),
  call(`POST ${LIVE}/state`, KEY, { data: { round: 3 } }),
  call("POST /cast/pairing", undefined, undefined, { as: "pairing" }),
  call(`POST ${LIVE}/screens`, KEY, { pairingCode: "{{pairing.pairingCode}}" }),
  call("GET /cast/pairing", "{{pairing.pairingToken}}"),
  call("POST /cast/session", "{{testKey}}", QUIZ, { as: "parked" }),
  ...attach("parked", "parked", "parked.receiverToken"),
  send("parked", { type: "state", data: { score: 7 } }),
  send("parked", { type: "ping" }),
  ...take("parked", "pong"),
  run("db backup {{dataDir}}/backup.db"),
];

export const REQUESTS = [GAMES, A_WHOLE_CAST, A_STREAM, USERS, THE_PORTAL, ROOMS_LEFT_OPEN].flat();

// prettier-ignore
export const READS = [
  call(`GET ${LIVE}`, KEY),
  call(`GET ${BRIEF}`, "{{brief.sessionToken}}"),
  call(`GET ${LIVE}`, "{{revokedKey}}", undefined, { fails: "invalid_api_key" }),
  call("GET /cast/session/{{parked.sessionId}}", "{{testKey}}"),
  call("POST /cast/join", undefined, { code: "{{live.joinCode}}", password: "wrong" }, { fails: "wrong_password" }),
  call("GET /cast/pairing", "{{pairing.pairingToken}}"),
  ...attach("screen", "live", "live.receiverToken", { screenId: "tv" }),
  ...take("screen", "input"),
  ...attach("player", "ada", "ada.sessionToken"),
  ...attach("audience", "bo", "bo.sessionToken"),
  ...attach("host", "parked", "parked.sessionToken"),
  call(`GET ${STREAM}`, "{{stream.sessionToken}}"),
  call("GET /stream/usage", KEY),
  ...take("webhook", "stream.ended"),
  call("DELETE /webhooks/{{hook.id}}", KEY),
  call("GET /auth/me", USER),
  call("POST /auth/refresh", "{{user.refreshToken}}"),
  call("POST /auth/verify-token", KEY, { token: "{{webCode.code}}" }),
  call("POST /auth/verify-link-token", KEY, { token: "{{link.linkToken}}" }),
  call("POST /auth/verify-link-token", KEY, { token: "{{declined.linkToken}}" }),
  call("GET /auth/linked-accounts", USER),
  call("GET /notifications/web-push-key"),
  call("GET /notifications/devices", USER),
  call("POST /notifications/send", KEY, NOTICE, ONCE),
  call("GET /portal/me", DEVELOPER),
  call(`GET ${GAME}`, DEVELOPER),
  call(`GET ${GAME}/sessions?environment=live`, DEVELOPER),
  call(`GET ${GAME}/usage?environment=live&hours=1`, DEVELOPER),
  call("GET /stream/usage", "{{portalKey.key}}"),
  call("POST /auth/verify", undefined, { email: "bo@quiz.example", code: "{{unusedCode}}" }, { typesOnly: true }),
  call("POST /cast/join", undefined, { code: "{{live.joinCode}}", password: "made-up" }, { typesOnly: true }),
];
