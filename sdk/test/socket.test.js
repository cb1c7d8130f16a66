import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import WebSocket from "ws";
import { localNow } from "../internal/common/clock.js";
import { Backoff } from "../internal/transport/backoff.js";
import { BrokerSocket } from "../internal/transport/socket.js";
import { locate } from "../sender/address.js";

class ScriptedSocket {
  readyState = 1;
  sent = [];
  send = (text) => this.sent.push(JSON.parse(text).type);
  close = () => (this.readyState = 3);
  receive = (type) => this.onmessage({ data: JSON.stringify({ type }) });

  welcome() {
    this.onopen();
    this.receive("welcome");
  }
}

/** A client whose sockets and time are the test's. */
function start(t, url = "ws://broker.test/socket") {
  let elapsed = 0;
  t.mock.method(Date, "now", () => 0);
  t.mock.method(performance, "now", () => elapsed);
  const sockets = [];
  const endings = [];
  const frames = [];
  const client = new BrokerSocket({
    url,
    hello: () => ({}),
    onFrame: (frame) => frames.push(frame),
    onDown() {},
    onEnd: (reason) => endings.push(reason),
    openSocket: (url) => sockets[sockets.push(Object.assign(new ScriptedSocket(), { url })) - 1],
  });
  function wait(ms) {
    elapsed += ms;
    client.poll(localNow());
  }
  return { client, sockets, endings, frames, wait };
}

test("a quiet socket is probed: kept if it answers, replaced if not", (t) => {
  const { sockets, wait } = start(t);
  sockets[0].welcome();
  wait(0);
  wait(4000);
  assert.deepEqual(sockets[0].sent, ["hello", "ping"]);
  sockets[0].receive("pong");
  wait(60_000);
  wait(4000);
  assert.equal(sockets.length, 1);
  wait(4000);
  assert.equal(sockets.length, 2);
});

test("on waking, a frame from before the sleep is no proof of life", (t) => {
  const { client, sockets, wait } = start(t);
  sockets[0].welcome();
  client.wake();
  sockets[0].receive("state");
  wait(1500);
  assert.equal(sockets.length, 2);
});

test("only close codes 4400-4499 end it", (t) => {
  const { sockets, endings, wait } = start(t);
  for (const code of [1006, 1012, 4000, 4001, 4500, 4403]) {
    sockets.at(-1).welcome();
    sockets.at(-1).onclose({ code });
    if (!endings.length) wait(4000);
  }
  assert.equal(sockets.length, 6);
  assert.deepEqual(endings, ["removed"]);
});

test("being displaced by its own abandoned attempt does not end it", (t) => {
  const { sockets, endings, wait } = start(t);
  sockets[0].onopen();
  wait(10_000);
  wait(4000);
  sockets[1].welcome();
  sockets[1].onclose({ code: 4409 });
  wait(4000);
  assert.deepEqual(endings, []);
  sockets[2].welcome();
  sockets[2].onclose({ code: 4409 });
  assert.deepEqual(endings, ["replaced"]);
});

test("a failed attempt changes between a node's URL and its fallback, and a lost socket does not", (t) => {
  const anyNode = "wss://broker.test/socket";
  const oneNode = `wss://node.broker.test/socket?fallback=${encodeURIComponent(anyNode)}`;
  t.mock.method(globalThis, "fetch", () => Promise.reject(new Error("unreachable")));
  const { sockets, wait } = start(t, oneNode);
  const lose = (socket) => {
    socket.welcome();
    socket.onclose({ code: 1006 });
  };
  const refuse = (socket) => socket.onclose({ code: 1006 });
  const ignore = () => wait(10_000);
  for (const fate of [lose, refuse, lose, refuse, ignore]) {
    fate(sockets.at(-1));
    wait(4000);
  }
  const tried = sockets.map(({ url }) => url);
  assert.deepEqual(tried, [oneNode, oneNode, anyNode, anyNode, oneNode, anyNode]);
});

function pretendVendor(t, vendor) {
  const before = Object.getOwnPropertyDescriptor(globalThis, "navigator");
  Object.defineProperty(globalThis, "navigator", { value: { vendor }, configurable: true });
  t.after(() =>
    before ? Object.defineProperty(globalThis, "navigator", before) : delete globalThis.navigator,
  );
}

for (const [vendor, stateWhenGivenUp] of [
  ["Apple Computer, Inc.", 0],
  ["Google Inc.", 3],
]) {
  test(`a socket that is still connecting is closed only where that is safe: ${vendor}`, (t) => {
    pretendVendor(t, vendor);
    const { client, sockets } = start(t);
    sockets[0].readyState = 0;
    client.close();
    assert.equal(sockets[0].readyState, stateWhenGivenUp);
    sockets[0].onopen?.();
    assert.deepEqual([sockets[0].readyState, sockets[0].sent], [3, []]);
  });
}

test("a connection that is cut is tried again under Node's ws, not thrown", async (t) => {
  const server = createServer((connection) => connection.destroy());
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  t.mock.method(globalThis, "fetch", () => Promise.reject(new Error("offline")));
  const client = new BrokerSocket({
    url: `ws://127.0.0.1:${server.address().port}/socket`,
    openSocket: (url) => new WebSocket(url),
  });
  await new Promise((resolve) => client.socket.on("close", resolve));
  assert.equal(client.phase, "waiting");
  client.close();
});

test("a socket is said to hang only if HTTP got through while it waited", async (t) => {
  const answers = [Promise.reject(new Error("offline")), Promise.resolve({ status: 426 })];
  t.mock.method(globalThis, "fetch", () => answers.shift());
  const { sockets, frames, wait } = start(t);
  for (const said of [[], ["socket_hangs"]]) {
    sockets.at(-1).readyState = 0;
    wait(5000);
    await new Promise(setImmediate);
    wait(5000);
    assert.deepEqual(
      frames.map(({ code }) => code),
      said,
    );
    wait(1000);
  }
});

test("a screen whose link was revoked while it was away does not retry", (t) => {
  const { sockets, endings } = start(t);
  sockets[0].onopen();
  sockets[0].onclose({ code: 4401 });
  assert.deepEqual([endings, sockets.length], [["unauthorized"], 1]);
});

test("a sender that has only a node's socket URL uses the public address", () => {
  const path = "/games/api/v1/cast/session/abc";
  const fallback = encodeURIComponent(`wss://broker.test${path}/socket`);
  assert.deepEqual(locate({ socketUrl: `wss://node.test${path}/socket?fallback=${fallback}` }), {
    tvUrl: "https://broker.test/games/tv",
    sessionUrl: `https://broker.test${path}`,
  });
});

test("waits double up to a cap, and jitter spreads them over half a step", () => {
  const waits = (chance) => {
    const backoff = new Backoff({ random: () => chance });
    return Array.from({ length: 6 }, () => backoff.next());
  };
  assert.deepEqual(waits(0), [125, 250, 500, 1000, 2000, 2000]);
  assert.deepEqual(waits(1), [250, 500, 1000, 2000, 4000, 4000]);
});
