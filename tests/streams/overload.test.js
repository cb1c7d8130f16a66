// Rendered pages that take too much or say too much, and a stream that starts too late.
import assert from "node:assert/strict";
import { test } from "node:test";
import { command, startBroker } from "../support/broker.js";
import { openSocket } from "../support/rooms/socket.js";
import { range } from "../support/sdk/devices.js";
import { startPostgres } from "../support/services/databases.js";
import { startSite } from "../support/site.js";
import { trackRenderers } from "../support/streams/leftovers.js";
import { SMALL, STREAMING } from "../support/streams/studio.js";
import { until } from "../support/wait.js";

const MEMORY_MB = 1000;
const MESSAGES = 3000;
/** No stream here has a viewer. */
const UNWATCHED = [...STREAMING, "--stream-abandon=10m"];

/** It stops by itself, so that a broker which lets it grow does not cost the machine. */
const GLUTTON = `<script>
  const kept = [];
  onkeydown = () => setInterval(() => {
    if (kept.length < ${MEMORY_MB} / 50) kept.push(new Uint8Array(50e6).fill(1));
  }, 20);
</script>`;

const chatterbox = (brokerUrl) => `<script type="module">
  import { connectScreen } from "${brokerUrl}/sdk/screen.js";
  const screen = connectScreen();
  screen.on("input", () => {
    for (let number = 1; number <= ${MESSAGES}; number++) screen.send(number);
  });
  screen.on("ready", () => screen.setState("listening"));
</script>`;

const cloudCast = (site) => ({
  gameId: "game",
  gameUrl: site,
  render: "cloud",
  renderOptions: SMALL,
});

test("a page that passes --renderer-memory is ended, with the reason", async (t) => {
  const site = await startSite(t, { "/": GLUTTON });
  const env = { CASTBROKER_RENDERER_MEMORY: MEMORY_MB };
  const broker = await startBroker(t, { args: UNWATCHED, env });
  const key = broker.createKey("game", site);
  const request = { renderUrl: site, renderOptions: SMALL };
  const { sessionId } = await broker.call("POST", "/stream/session", key, request);
  const path = `/stream/session/${sessionId}`;
  const leaves = (status) =>
    until(`a stream that is not ${status}`, async () => {
      const stream = await broker.call("GET", path, key);
      return stream.status !== status && stream;
    });
  assert.equal((await leaves("initializing")).status, "ready");

  const remains = trackRenderers(broker);
  const keyDown = { type: "key", data: { action: "down", code: "KeyG" } };
  await broker.call("POST", `${path}/input`, key, keyDown);
  const { endReason, errorMessage } = await leaves("ready");
  assert.equal(endReason, "failed");
  assert.match(errorMessage, /--renderer-memory/);
  await until("its processes to go", () => remains().processes.length === 0);
});

test("every message of a page's burst reaches the player, in order", async (t) => {
  const broker = await startBroker(t, { args: UNWATCHED });
  const site = await startSite(t, { "/": chatterbox(broker.url) });
  const key = broker.createKey("game", site);
  const session = await broker.call("POST", "/cast/session", key, cloudCast(site));
  const seat = await broker.call("POST", "/cast/join", null, { code: session.joinCode });
  const player = await openSocket(t, seat.socketUrl, seat.sessionToken);
  if (!player.welcome.state) await player.take("state");

  player.sendFrame({ type: "input", inputType: "press" });
  const numbers = () => player.frames.flatMap((it) => (it.type === "message" ? it.data : []));
  await until("the last message", () => numbers().includes(MESSAGES));
  assert.deepEqual(numbers(), range(1, MESSAGES));
});

test("a stream that starts as its session ends does not play on", async (t) => {
  const { url, database } = await startPostgres(t);
  const site = await startSite(t, { "/": "<!doctype html>" });
  const key = command("keys", "create", "--game=game", "--origin", site, "--database-url", url);
  const broker = await startBroker(t, { args: [...UNWATCHED, "--database-url", url] });
  const session = await broker.call("POST", "/cast/session", key, cloudCast(site));
  const path = `/cast/session/${session.sessionId}`;
  const running = () => database.query("SELECT id FROM streams WHERE ended_at IS NULL");
  await broker.call("DELETE", `/stream/session/${await running()}`, key);

  // The TV's call is held after it has found the session live, as it reads the game's limits.
  const release = await database.hold(t, "BEGIN; LOCK games");
  const starting = broker.call("POST", `${path}/stream`, session.receiverToken).catch((it) => it);
  await until("it to wait", () => database.query("SELECT pid FROM pg_locks WHERE NOT granted"));
  await broker.call("DELETE", path, session.sessionToken);
  await release();
  await starting;
  await until("no stream to run", async () => !(await running()));
});
