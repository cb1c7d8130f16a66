// Notifications, from a game's server to mocks that enforce each provider's documented rules.
import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { test } from "node:test";
import { createClient } from "../../sdk/server.js";
import { signInByApi, signInOnPage, startMail } from "../support/accounts/mail.js";
import { startBroker } from "../support/broker.js";
import { PHONE, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { startApns } from "../support/push/apns.js";
import { startExpo } from "../support/push/expo.js";
import { startFcm } from "../support/push/fcm.js";
import { startWebPush } from "../support/push/web-push.js";
import { startSite } from "../support/site.js";
import { scratchFolder } from "../support/system.js";
import { until } from "../support/wait.js";

const TURN = { type: "turn", title: "Your turn", body: "Round 3 has begun ✨" };
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** A game on a broker, which makes users who are linked to it. */
async function addGame(broker, gameId, site) {
  const key = broker.createKey(gameId, site);
  const { accounts, notifications } = createClient({ brokerUrl: broker.url, key });
  const { publicKey } = await broker.call("GET", "/notifications/web-push-key");

  function playerOf(gameUserId, sessionToken) {
    const call = (method, path, body) => broker.call(method, path, sessionToken, body);
    return {
      gameUserId,
      call,
      devices: () => call("GET", "/notifications/devices"),
      send: (notification, options) =>
        notifications.send(
          { recipient: { gameUserId }, notification: { ...TURN, ...notification } },
          options,
        ),
      async add(provider, { token = provider.newToken({ publicKey }), ...more } = {}) {
        const device = { deviceToken: token, platform: provider.platform, ...more };
        const { deviceId } = await call("POST", "/notifications/register", device);
        return { deviceId, token, provider, got: () => provider.acceptedFor(token) };
      },
    };
  }

  async function newPlayer() {
    const { userId, sessionToken } = await broker.call("POST", "/auth/anonymous");
    const player = playerOf(`player-${userId}`, sessionToken);
    const { gameUserId } = player;
    const { linkToken } = await accounts.createLinkToken({ gameUserId, redirectUrl: site });
    await player.call("POST", "/auth/link-request/confirm", { token: linkToken });
    return player;
  }

  const reaches = (id, status) =>
    until(`${id} to be ${status} on every device`, async () => {
      const report = await notifications.getStatus(id);
      return report.devices.every((device) => device.status === status) && report;
    });
  return { key, accounts, notifications, playerOf, newPlayer, reaches };
}

test("notifications", async (t) => {
  const folder = scratchFolder(t);
  const [mail, site, apns, fcm, expo, web] = await Promise.all([
    startMail(t),
    startSite(t, { "/linked": "<h1>Linked</h1>" }),
    ...[startApns, startFcm, startExpo, startWebPush].map((start) => start(t, folder)),
  ]);
  const providers = [apns, fcm, expo, web];
  const args = ["--smtp-url", mail.url, "--expo-receipt-delay=200ms", "--apns-retry-delay=2s"];
  const broker = await startBroker(t, {
    args: [...args, ...providers.flatMap((provider) => provider.args)],
    env: { CASTBROKER_LOG: "trace" },
  });
  const quiz = await addGame(broker, "quiz", site);
  const addAll = (player) => Promise.all(providers.map((provider) => player.add(provider)));
  const stampOf = ({ data: { castbroker } }) =>
    typeof castbroker === "string" ? JSON.parse(castbroker) : castbroker;
  let earlierLog = "";

  /** Sends, and waits until every device's provider has it. */
  const deliver = async (player, ...request) =>
    quiz.reaches((await player.send(...request)).id, "delivered");

  await t.test("reach all four providers, for an account that was linked by email", async (t) => {
    const request = { gameUserId: "player-7", redirectUrl: `${site}/linked` };
    const { linkUrl } = await quiz.accounts.createLinkToken(request);
    const phone = await openDevice(await startBrowser(t), PHONE, linkUrl);
    await signInOnPage(phone, mail, "player@example.com");
    await phone.getByRole("button", { name: "Allow" }).click();
    await phone.waitForURL(`${site}/linked?*`);
    const linkToken = new URL(phone.url()).searchParams.get("linkToken");
    const { gameUserId, email } = await quiz.accounts.verifyLinkToken(linkToken);
    assert.deepEqual([gameUserId, email], ["player-7", "player@example.com"]);

    const app = await signInByApi(broker, mail, email);
    const player = quiz.playerOf(gameUserId, app.sessionToken);
    const devices = await addAll(player);
    const deepLink = `${site}/play?round=3`;
    const { id, status, deliveredAt } = await deliver(player, { deepLink, data: { room: "A" } });
    assert.equal(status, "delivered");
    assert.ok(Date.parse(deliveredAt) <= Date.now());
    for (const device of devices) {
      const [message, ...doubles] = device.got();
      assert.deepEqual(doubles, []);
      assert.deepEqual([message.title, message.body], [TURN.title, TURN.body]);
      assert.equal(message.data.room, "A");
      const { readToken, ...stamp } = stampOf(message);
      assert.deepEqual(stamp, { id, gameId: "quiz", type: "turn", deepLink });
      await broker.call("POST", `/notifications/read/${id}`, null, { readToken });
    }
    assert.equal((await quiz.notifications.getStatus(id)).status, "read");
  });

  await t.test("go to the devices that take their type and their game", async () => {
    const player = await quiz.newPlayer();
    const wishes = [{}, { topics: ["turn"] }, { topics: ["news"] }, { gameId: "chess" }];
    const devices = await Promise.all(wishes.map((wish) => player.add(apns, wish)));
    await deliver(player);
    await deliver(player, { type: "news" });
    const typesOn = (device) => device.got().map((message) => stampOf(message).type);
    assert.deepEqual(devices.map(typesOn), [["turn", "news"], ["turn"], ["news"], []]);

    await player.call("DELETE", `/notifications/devices/${devices[0].deviceId}`);
    const { status, failure } = await player.send({ type: "gossip" });
    assert.deepEqual([status, failure.code], ["failed", "no_devices"]);
  });

  await t.test("are taken as OGS's client sends them, with no recipient and no type", async () => {
    const player = await quiz.newPlayer();
    const [meant, other] = [await player.add(expo), await player.add(expo)];
    const picky = await player.add(expo, { topics: ["turn"] });
    const notification = { title: TURN.title, body: TURN.body, data: { url: `${site}/play` } };
    const sendTo = ({ deviceId }) =>
      broker.call("POST", "/notifications/send", quiz.key, { deviceId, notification });
    const { id, status } = await sendTo(meant);
    await quiz.reaches(id, "delivered");
    const [message] = meant.got();
    assert.deepEqual([message.title, message.data.url], [TURN.title, notification.data.url]);
    assert.deepEqual([status, other.got()], ["sent", []]);
    assert.ok(
      !stampOf(message).type,
      "push-worker.js follows data.url only where there is no type",
    );
    assert.equal((await sendTo(picky)).status, "failed");
  });

  await t.test("are refused to another game, and once the user unlinks", async () => {
    const player = await quiz.newPlayer();
    const { deviceId, got } = await player.add(apns);
    const { id } = await deliver(player);
    const chess = await addGame(broker, "chess", "https://chess.example");
    await assert.rejects(chess.notifications.getStatus(id), { code: "notification_not_found" });
    const guess = broker.call("POST", `/notifications/read/${id}`, null, { readToken: "guess" });
    await assert.rejects(guess, { code: "notification_not_found" });

    async function assertRefused({ notifications }) {
      for (const recipient of [{ gameUserId: player.gameUserId }, { deviceId }]) {
        const sending = notifications.send({ recipient, notification: TURN });
        await assert.rejects(sending, { code: "recipient_not_found", status: 404 });
      }
    }
    await assertRefused(chess);
    await player.call("DELETE", "/auth/linked-accounts/quiz");
    await assertRefused(quiz);
    assert.equal(got().length, 1);
  });

  await t.test("reach FCM with numbers, objects and reserved keys in their data", async () => {
    const player = await quiz.newPlayer();
    const { got } = await player.add(fcm);
    const data = { round: 3, score: { red: 1 }, none: null, from: "red", "google.x": "y" };
    const { id } = await deliver(player, { data });
    const { castbroker, ...rest } = got()[0].data;
    assert.equal(JSON.parse(castbroker).id, id);
    const strings = { round: "3", score: '{"red":1}', none: "null" };
    assert.deepEqual(rest, { ...strings, _from: "red", "_google.x": "y" });
  });

  await t.test("share one FCM access token, until it is revoked", async () => {
    const player = await quiz.newPlayer();
    await player.add(fcm);
    await deliver(player);
    assert.equal(fcm.accessTokens.length, 1);
    fcm.revokeAccessTokens();
    await deliver(player);
    assert.equal(fcm.accessTokens.length, 2);
  });

  await t.test("go to Expo by the hundred, and each ticket's error counts", async () => {
    const player = await quiz.newPlayer();
    const devices = [];
    while (devices.length < 130) devices.push(await player.add(expo));
    const [gone, refused] = devices;
    expo.trouble(gone.token, { ticket: "DeviceNotRegistered" });
    expo.trouble(refused.token, { ticket: "InvalidCredentials" });
    expo.batches.length = 0;
    const { id } = await player.send();
    const report = await until("every ticket", async () => {
      const report = await quiz.notifications.getStatus(id);
      return report.devices.every(({ status }) => status !== "queued") && report;
    });
    assert.deepEqual(expo.batches.toSorted(), [100, 30]);
    const failures = report.devices.filter(({ failure }) => failure);
    assert.deepEqual(Object.fromEntries(failures.map((it) => [it.deviceId, it.failure.code])), {
      [gone.deviceId]: "device_gone",
      [refused.deviceId]: "provider_refused",
    });
    assert.equal(devices.flatMap(({ got }) => got()).length, 128);
  });

  await t.test("reach the devices of two Expo projects, which no request may mix", async () => {
    const player = await quiz.newPlayer();
    const tokens = ["@games/one", "@games/two", "@games/one"].map((it) =>
      expo.newToken({ project: it }),
    );
    for (const token of tokens) await player.add(expo, { token });
    await deliver(player);
    assert.equal(expo.mixedRequests, 1);
    for (const token of tokens) assert.equal(expo.acceptedFor(token).length, 1);
  });

  await t.test("turn out to have failed when Expo's receipt is ready and says so", async () => {
    const player = await quiz.newPlayer();
    expo.trouble((await player.add(expo)).token, { receipt: "DeviceNotRegistered" });
    expo.hasReceipts = false;
    const { id } = await deliver(player);
    const ticket = expo.lastTicket;
    await until("a look for the receipt", () => expo.receiptRequests.flat().includes(ticket));
    expo.hasReceipts = true;
    const { status, failure } = await quiz.reaches(id, "failed");
    assert.deepEqual([status, failure.code], ["failed", "device_gone"]);
    assert.deepEqual(await player.devices(), []);
  });

  /** A player with a device for each `[provider, ...troubles]`. */
  async function troubledPlayer(cases) {
    const [player, devices] = [await quiz.newPlayer(), []];
    for (const [provider, ...troubles] of cases) {
      devices.push(await player.add(provider));
      provider.trouble(devices.at(-1).token, ...troubles);
    }
    return { player, devices };
  }

  await t.test("drop a device that its provider calls gone, and no other", async () => {
    const { player, devices } = await troubledPlayer([
      [apns, "BadDeviceToken"],
      [fcm, "SENDER_ID_MISMATCH"],
      [web, { status: 307, headers: { location: `${web.url}/elsewhere` } }],
      [apns, "Unregistered"],
      [fcm, "UNREGISTERED"],
      [expo, { ticket: "DeviceNotRegistered" }],
      [web, { status: 404 }],
      [web, { status: 410 }],
    ]);
    const report = await quiz.reaches((await player.send()).id, "failed");
    assert.deepEqual([report.status, report.deliveredAt], ["failed", null]);
    const left = (await player.devices()).map(({ deviceId }) => deviceId);
    for (const [index, { deviceId, token }] of devices.entries()) {
      const { failure } = report.devices.find((it) => it.deviceId === deviceId);
      assert.equal(failure.code, index < 3 ? "provider_refused" : "device_gone");
      assert.equal(left.includes(deviceId), index < 3);
      assert.ok(!failure.message.includes(token), "the game is not told the token");
    }
  });

  await t.test("are retried after a 429 or a 5xx, no sooner than Retry-After", async () => {
    const { player, devices } = await troubledPlayer([
      [fcm, "QUOTA_EXCEEDED"],
      [fcm, "UNAVAILABLE"],
      [web, { status: 429, headers: { "retry-after": 2 } }],
      [apns, "ServiceUnavailable"],
      [web, { status: 502 }],
      [apns, "TooManyRequests"],
      [expo, { status: 429 }, { status: 503 }],
    ]);
    await deliver(player);
    for (const [index, { provider, token, got }] of devices.entries()) {
      const [first, second] = provider.attemptsFor(token);
      assert.ok(second.at - first.at >= (index < 4 ? 2000 : 1000), `device ${index} waited`);
      assert.equal(got().length, 1);
    }
  });

  await t.test("may fill a provider's limit, and are refused a byte over it", async () => {
    const ofLength = (length) => ({ body: "é".repeat(1000) + "x".repeat(length) });
    for (const provider of providers) {
      const player = await quiz.newPlayer();
      const { got } = await player.add(provider);
      // Each refusal says by how much it is over.
      let [length, refusal] = [3000];
      while (
        (refusal = await deliver(player, ofLength(length)).then(
          () => null,
          (it) => it,
        ))
      ) {
        assert.equal(refusal.status, 413, refusal.message);
        const [size, limit] = refusal.message.match(/\d+/g).map(Number);
        assert.ok(size > limit);
        length -= size - limit;
      }
      const message = new RegExp(`limit.* is ${provider === web ? 3993 : 4096};`);
      await assert.rejects(player.send(ofLength(length + 1)), { status: 413, message });
      assert.equal(got().length, 1);
      if (provider === apns || provider === web) assert.equal(got()[0].bytes, 4096);
    }
  });

  await t.test("are sent once for an Idempotency-Key, even by requests that race", async () => {
    const player = await quiz.newPlayer();
    const { got } = await player.add(apns);
    const once = { idempotencyKey: "turn-42" };
    const racing = await Promise.all(times(20, () => player.send({}, once)));
    const { id } = await deliver(player, {}, once);
    assert.deepEqual([...new Set(racing.map((report) => report.id))], [id]);
    const different = player.send({ title: "Another" }, once);
    await assert.rejects(different, { code: "idempotency_key_reused", status: 409 });
    await assert.rejects(player.send({}, { idempotencyKey: "番-42" }), /printable ASCII/);
    const next = await deliver(player, {}, { idempotencyKey: "turn-43" });
    assert.deepEqual(
      got()
        .map(stampOf)
        .map((it) => it.id),
      [id, next.id],
    );
  });

  await t.test("that were accepted all survive kill -9", async () => {
    const player = await quiz.newPlayer();
    const devices = await addAll(player);
    const resumers = providers.map((provider) => provider.stall());
    const reports = await Promise.all(times(20, () => player.send()));
    assert.deepEqual([...new Set(reports.map(({ status }) => status))], ["queued"]);
    await until("sends under way", () => providers.every((provider) => provider.waiting > 0));
    await broker.kill("SIGKILL");
    earlierLog = broker.stdout + broker.stderr;
    await until("the providers to be hung up on", () => providers.every((it) => it.waiting === 0));
    for (const resume of resumers) resume();

    await broker.start();
    for (const { id } of reports) await quiz.reaches(id, "delivered");
    const ids = reports.map(({ id }) => id).sort();
    for (const { got } of devices) {
      assert.deepEqual(
        got()
          .map((message) => stampOf(message).id)
          .sort(),
        ids,
      );
    }
    for (const message of devices.slice(0, 2).flatMap(({ got }) => got())) {
      assert.equal(message.replaces, stampOf(message).id);
    }
    assert.equal(apns.providerTokens.size, 1, "a restart does not renew APNs' token early");
  });

  await t.test("broke no provider's rule, and left no token or key in the log", () => {
    assert.deepEqual(
      providers.flatMap((provider) => provider.violations),
      [],
    );
    const log = earlierLog + broker.stdout + broker.stderr;
    assert.match(log, /listening on/);
    const partsOf = (token) => (token.startsWith("{") ? token.match(/[\w-]{20,}/g) : [token]);
    const tokens = providers.flatMap(({ attempts }) => attempts.flatMap((it) => partsOf(it.token)));
    const secrets = [quiz.key, ...tokens, ...providers.flatMap((provider) => provider.secrets())];
    assert.deepEqual(
      secrets.filter((secret) => log.includes(secret)),
      [],
    );
  });

  await t.test(
    "fail with the provider's reason when it does not know the broker's key",
    async () => {
      apns.keys = generateKeyPairSync("ec", { namedCurve: "P-256" });
      fcm.keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
      fcm.revokeAccessTokens();
      const player = await quiz.newPlayer();
      await player.add(apns);
      await player.add(fcm);
      await player.add(web, { token: web.newToken({ publicKey: "another-server" }) });
      const { devices } = await quiz.reaches((await player.send()).id, "failed");
      const reasonOn = (platform) => devices.find((it) => it.platform === platform).failure.message;
      assert.match(reasonOn("ios"), /403 InvalidProviderToken/);
      assert.match(reasonOn("android"), /400 invalid_grant/);
      assert.match(reasonOn("web"), /403/);
    },
  );

  await t.test("on a broker with only Web Push", async (t) => {
    const bare = await startBroker(t, { args: web.args });
    const game = await addGame(bare, "quiz", site);

    await t.test("fail on other devices, naming the flag that is missing", async () => {
      for (const [name, provider] of Object.entries({ apns, fcm, expo })) {
        const player = await game.newPlayer();
        await player.add(provider);
        const { status, deliveredAt, failure } = await game.reaches(
          (await player.send()).id,
          "failed",
        );
        assert.deepEqual([status, deliveredAt], ["failed", null]);
        assert.equal(failure.code, "provider_not_configured");
        assert.match(failure.message, new RegExp(`--${name}-url`));
      }
    });

    async function restart(args) {
      await bare.kill("SIGTERM");
      bare.args = args;
      await bare.start();
    }

    await t.test("are given up after --push-lifetime", async () => {
      await restart([...web.args, "--push-lifetime", "500ms"]);
      const player = await game.newPlayer();
      const { token, got } = await player.add(web);
      web.trouble(token, { status: 503 });
      const { failure } = await game.reaches((await player.send()).id, "failed");
      assert.deepEqual([failure.code, got()], ["expired", []]);
    });

    await t.test("reach no private endpoint without --allow-private-urls", async () => {
      const player = await game.newPlayer();
      const { token } = await player.add(web);
      await restart([]);
      const { failure } = await game.reaches((await player.send()).id, "failed");
      assert.equal(failure.code, "private_address");
      assert.deepEqual(web.attemptsFor(token), []);
      for (const start of ["http://127.0.0.1", "https://127.0.0.1", "https://localhost"]) {
        const adding = player.add(web, { token: token.replace("http://127.0.0.1", start) });
        await assert.rejects(adding, { code: "private_address" });
      }
    });
  });
});
