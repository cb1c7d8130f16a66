// The SDK's sign-in, subscription and service worker, in Chromium.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "../../sdk/server.js";
import { signInByApi, startMail } from "../support/accounts/mail.js";
import { startBroker } from "../support/broker.js";
import { startDesktop } from "../support/push/desktop.js";
import { actAsIos, allowSubscriptionChange } from "../support/push/quirks.js";
import { startWebPush } from "../support/push/web-push.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

const EMAIL = "player@example.com";

/** Chromium subscribes at Google, which is out of reach, so this subscribes at the mock. */
function replacePushService() {
  const kept = () => JSON.parse(localStorage.getItem("subscription"));
  const subscriptionOf = ({ key, token }) => ({
    options: { applicationServerKey: new Uint8Array(key).buffer },
    toJSON: () => JSON.parse(token),
    unsubscribe: async () => localStorage.removeItem("subscription"),
  });
  if (!window.PushManager) return;
  PushManager.prototype.getSubscription = async () => kept() && subscriptionOf(kept());
  PushManager.prototype.subscribe = async ({ userVisibleOnly, applicationServerKey }) => {
    const key = [...applicationServerKey];
    if (!userVisibleOnly) throw new DOMException("permission denied", "NotAllowedError");
    if (kept() && String(kept().key) !== String(key)) {
      throw new DOMException("a subscription with another key exists", "InvalidStateError");
    }
    const subscription = kept() ?? { key, token: await window.subscribeAtMock(key) };
    localStorage.setItem("subscription", JSON.stringify(subscription));
    return subscriptionOf(subscription);
  };
}

const script = (text) => (request, response) =>
  response.writeHead(200, { "content-type": "text/javascript" }).end(text);

test("a game's page", async (t) => {
  const [mail, web, desktop] = await Promise.all([startMail(t), startWebPush(t), startDesktop(t)]);
  const broker = await startBroker(t, { args: ["--smtp-url", mail.url, ...web.args] });
  const html = `<script type="module">
    import { createAccount } from "${broker.url}/sdk/account.js";
    import * as push from "${broker.url}/sdk/push.js";
    const account = createAccount({ brokerUrl: "${broker.url}", gameId: "quiz" });
    Object.assign(window, { push, account, changes: [] });
    account.on("change", (user) => changes.push(user));
  </script>`;
  const workerAfter = (quirk) =>
    script(`(${quirk})(); importScripts("${broker.url}/sdk/push-worker.js");`);
  const pages = {
    "/": html,
    "/play": "<h1>Round 3</h1>",
    "/worker.js": script(`importScripts("${broker.url}/sdk/push-worker.js");`),
    "/module/worker.js": script(`import "${broker.url}/sdk/push-worker.js";`),
    "/empty/worker.js": script(""),
    "/changing/worker.js": workerAfter(allowSubscriptionChange),
    "/app/worker.js": workerAfter(actAsIos),
    "/app/": `<script type="module">
      import * as push from "${broker.url}/sdk/push.js";
      navigator.standalone = true;
      window.followed = push.followDeepLink();
    </script>`,
  };
  const site = await startSite(t, pages);
  const clientOf = (game) =>
    createClient({ brokerUrl: broker.url, key: broker.createKey(game, site) });
  const [quiz, chess] = [clientOf("quiz"), clientOf("chess")];

  const { context } = desktop;
  await context.addInitScript(replacePushService);
  await context.exposeFunction("subscribeAtMock", (key) =>
    web.newToken({ publicKey: Buffer.from(key).toString("base64url") }),
  );
  async function openTab(url = site) {
    const tab = await context.newPage();
    await tab.goto(url);
    return tab;
  }
  const page = await openTab();
  const devtools = await context.newCDPSession(page);
  /** Gives the code of the error that `act` ends in, and its message. */
  const failureOf = (act, tab = page) =>
    tab.evaluate(`(${act})().then(() => "no failure", (it) => it.code + ": " + it.message)`);
  const subscribe = () => window.push.subscribe(window.account, { worker: "/worker.js" });
  const token = () => page.evaluate(() => window.account.getToken());
  const devicesOf = (bearer) => broker.call("GET", "/notifications/devices", bearer);
  let userId;

  await t.test("signs in one anonymous user, who outlasts a reload", async () => {
    assert.match(await failureOf(subscribe), /^signed_out/);
    const [first, second] = await page.evaluate(() =>
      Promise.all([window.account.signInAnonymously(), window.account.signInAnonymously()]),
    );
    ({ userId } = first);
    assert.deepEqual([first, second], Array(2).fill({ userId, isVerified: false }));
    await page.reload();
    assert.deepEqual(await page.evaluate(() => window.account.user), first);
    assert.equal((await broker.call("GET", "/auth/me", await token())).userId, userId);
  });

  await t.test("proves an address for that user, and its other tabs follow", async () => {
    const other = await openTab();
    const asked = await page.evaluate(() => window.account.requestCode(" Player@example.com"));
    assert.deepEqual(asked, { delivery: "mail" });
    const code = await mail.codeFor(EMAIL);
    const wrong = () => window.account.verify("player@example.com", "wrong");
    assert.match(await failureOf(wrong), /^invalid_code/);
    await page.evaluate((code) => window.account.verify(" Player@example.com", code), code);
    await other.waitForFunction(() => window.changes.length > 0, null, { polling: 25 });
    const user = { userId, isVerified: true, email: EMAIL };
    assert.deepEqual(await other.evaluate(() => window.changes), [user]);
    await other.close();
  });

  await t.test("makes web codes that only its own game can redeem, once", async () => {
    const createCode = () => page.evaluate(() => window.account.createWebCode());
    assert.deepEqual(await chess.accounts.verifyWebCode(await createCode()), { valid: false });
    const code = await createCode();
    const identity = { valid: true, ogsUserId: userId, isVerified: true, email: EMAIL };
    assert.deepEqual(await quiz.accounts.verifyWebCode(code), identity);
    assert.deepEqual(await quiz.accounts.verifyWebCode(code), { valid: false });
  });

  await t.test(
    "renews a token that is running out, and stays signed in while offline",
    async () => {
      const tab = await openTab();
      const getToken = () => window.account.getToken();
      await tab.evaluate(getToken);
      await tab.route("**/auth/refresh", (route) => route.abort());
      assert.equal(await failureOf(getToken, tab), "no failure");
      await tab.evaluate(
        () =>
          (Date.now = (
            (now) => () =>
              now() + 850_000
          )(Date.now)),
      );
      assert.match(await failureOf(getToken, tab), /^unreachable/);
      await tab.unroute("**/auth/refresh");
      assert.equal(
        (await broker.call("GET", "/auth/me", await tab.evaluate(getToken))).email,
        EMAIL,
      );
      await tab.close();
    },
  );

  await t.test("is told why it cannot subscribe", async (t) => {
    const plain = await openTab(await startSite(t, pages, process.env.ISOLATED_LAN_ADDRESS));
    assert.match(await failureOf(subscribe, plain), /^needs_https: .*HTTPS/);
    await plain.close();

    await context.grantPermissions([], { origin: site });
    assert.match(await failureOf(subscribe), /^permission_denied: .*settings/);
    await context.grantPermissions(["notifications"], { origin: site });
    const lost = () => window.push.subscribe(window.account, { worker: "/lost.js" });
    assert.match(await failureOf(lost), /^worker_failed: .*404/);
    const empty = () => {
      const real = setTimeout;
      window.setTimeout = (act) => real(act, 100);
      return window.push.subscribe(window.account, { worker: "/empty/worker.js" });
    };
    assert.match(await failureOf(empty), /^worker_failed: .*push-worker\.js/);
    await page.reload();
    assert.deepEqual(await devicesOf(await token()), []);
  });

  await t.test("subscribes and unsubscribes, with a module worker of its own", async () => {
    await page.evaluate(async () => {
      localStorage.setItem("subscription", JSON.stringify({ key: [4, 0], token: "{}" }));
      const worker = await navigator.serviceWorker.register("/module/worker.js", {
        type: "module",
      });
      await window.push.subscribe(window.account, { worker, topics: ["news"], name: "Laptop" });
    });
    const [{ provider, topics, name, gameId }] = await devicesOf(await token());
    assert.deepEqual([provider, topics, name, gameId], ["web", ["news"], "Laptop", "quiz"]);
    const isSubscribed = () => page.evaluate(() => window.push.isSubscribed(window.account));
    assert.equal(await isSubscribed(), true);
    await page.evaluate(() => window.push.unsubscribe(window.account));
    assert.equal(await isSubscribed(), false);
    assert.equal(await page.evaluate(() => localStorage.getItem("subscription")), null);
    assert.deepEqual(await devicesOf(await token()), []);
  });

  await t.test("that has subscribed", async (t) => {
    const recipient = { gameUserId: "player-7" };
    const { linkToken } = await quiz.accounts.createLinkToken({ ...recipient, redirectUrl: site });
    await broker.call("POST", "/auth/link-request/confirm", await token(), { token: linkToken });
    assert.deepEqual(await page.evaluate(subscribe), await page.evaluate(subscribe));

    const registrations = [];
    devtools.on("ServiceWorker.workerRegistrationUpdated", (update) =>
      registrations.push(...update.registrations),
    );
    await devtools.send("ServiceWorker.enable");
    async function hand(data, scope = "/") {
      const { registrationId } = await until("the worker's registration", () =>
        registrations.find(({ scopeURL }) => scopeURL === site + scope),
      );
      const message = { origin: site, registrationId, data };
      await devtools.send("ServiceWorker.deliverPushMessage", message);
    }
    const titled = (title) => desktop.shown().filter((it) => it.title === title);

    /** Sends it through the mock, and hands the browser what that decrypted. */
    async function notify(title, deepLink, scope) {
      const notification = { type: "turn", title, body: "Round 3 has begun ✨", deepLink };
      return arrival(await quiz.notifications.send({ recipient, notification }), title, scope);
    }
    async function arrival({ id }, title, scope) {
      const { plain } = await until("the push", () =>
        web.accepted.find((it) => it.title === title),
      );
      await hand(plain, scope);
      return { id, plain, shown: await until("the notification", () => titled(title)[0]) };
    }
    const statusOf = async ({ id }) => (await quiz.notifications.getStatus(id)).status;
    async function click(notification) {
      desktop.click(notification.shown);
      await until("it to be read", async () => (await statusOf(notification)) === "read");
    }
    const urls = () => context.pages().map((tab) => tab.url());
    const deepLink = `${site}/play?round=3`;

    await t.test("shows a push once; a click opens its deepLink and reports it read", async () => {
      await hand("the game's own push");
      const turn = await notify("Your turn", deepLink);
      assert.match(turn.shown.body, /Round 3 has begun ✨/);
      await hand(turn.plain);
      await until("the second showing", () => titled("Your turn").length === 2);
      assert.deepEqual(desktop.shown(), [turn.shown, turn.shown], "it replaced the first");
      assert.equal(await statusOf(turn), "delivered");

      await devtools.send("ServiceWorker.stopAllWorkers");
      await click(turn);
      await until("the deepLink to open", () => urls().includes(deepLink));
    });

    await t.test("uses a tab that is there, and opens no link but a web page's", async () => {
      const before = urls();
      await click(await notify("Still your turn", "/play?round=3"));
      await click(await notify("In the app", "quiz://round/3"));
      await click(await notify("The next round", "/play?round=4"));
      await until("the last link to open", () => urls().includes(`${site}/play?round=4`));
      assert.deepEqual(urls(), [...before, `${site}/play?round=4`]);
      assert.deepEqual(web.violations, []);
    });

    await t.test("opens the data.url that OGS's client gives", async () => {
      const [{ deviceId }] = await devicesOf(await token());
      const notification = { title: "From OGS", body: "Go", data: { url: `${site}/play?ogs` } };
      const sent = await quiz.notifications.send({ deviceId, notification });
      await click(await arrival(sent, notification.title));
      await until("the link to open", () => urls().includes(notification.data.url));
    });

    const subscribeWith = (worker) =>
      page.evaluate(
        (worker) =>
          window.push.subscribe(window.account, { worker, topics: ["turn"], name: "Den" }),
        worker,
      );
    const workerAt = (path) =>
      until(path, () => context.serviceWorkers().findLast((it) => it.url() === site + path));

    await t.test("on iOS", async (t) => {
      await subscribeWith("/app/worker.js");
      const worker = await workerAt("/app/worker.js");
      const turn = await notify("On a phone", "/play?round=5", "/app/");

      await t.test("shows a push that came twice once", async () => {
        await hand(turn.plain, "/app/");
        await until("the second showing", () => worker.evaluate(() => self.showings === 2));
        const count = async () => (await self.registration.getNotifications()).length;
        await until("one to be left", async () => (await worker.evaluate(count)) === 1);
      });

      await t.test("goes on from the start page to the deepLink, once", async () => {
        const playing = await openTab(`${site}/app/`);
        await playing.evaluate(() => {
          Object.defineProperty(performance, "timeOrigin", { value: Date.now() - 60_000 });
          return window.followed;
        });
        await click({ ...turn, shown: titled("On a phone").at(-1) });
        await until("the deepLink to open", () => urls().includes(`${site}/play?round=5`));
        const later = await openTab(`${site}/app/`);
        await later.evaluate(() => window.followed);
        assert.deepEqual([playing.url(), later.url()], [`${site}/app/`, `${site}/app/`]);
        await Promise.all([playing.close(), later.close()]);
      });

      await t.test("opens the app when its listed window cannot be focused", async () => {
        await click(await notify("With no link", undefined, "/app/"));
        await until("the app to open", () => urls().includes(`${site}/app/`));
      });
    });

    await t.test("registers a replaced subscription, until it unsubscribes", async () => {
      await subscribeWith("/changing/worker.js");
      const worker = await workerAt("/changing/worker.js");
      const { publicKey } = await broker.call("GET", "/notifications/web-push-key");
      const change = (it) => worker.evaluate((it) => self.changeSubscription(it), it);
      for (const isMade of [true, false]) {
        const replacement = web.newToken({ publicKey });
        const key = await change({ token: replacement, isMade });
        const [{ topics, name, gameId }, ...others] = await devicesOf(await token());
        assert.deepEqual([topics, name, gameId, others], [["turn"], "Den", "quiz", []]);
        await notify(`After a change, ${isMade}`);
        assert.equal(web.acceptedFor(replacement).length, 1);
        if (!isMade) assert.equal(Buffer.from(key).toString("base64url"), publicKey);
      }
      await page.evaluate(() => window.push.unsubscribe(window.account));
      await change({ token: web.newToken({ publicKey }), isMade: false });
      assert.deepEqual(await devicesOf(await token()), []);
    });

    await t.test("keeps one device when a replacement went unnoticed", async () => {
      const before = await page.evaluate(subscribe);
      await page.evaluate(() => localStorage.removeItem("subscription"));
      const { deviceId } = await page.evaluate(subscribe);
      assert.notEqual(deviceId, before.deviceId);
      const ids = (await devicesOf(await token())).map((device) => device.deviceId);
      assert.deepEqual(ids, [deviceId]);
    });
  });

  await t.test("takes the device away when it signs out", async () => {
    const [old, app] = [await token(), await signInByApi(broker, mail, EMAIL)];
    assert.equal((await devicesOf(app.sessionToken)).length, 1);
    await page.evaluate(() => window.account.signOut());
    assert.deepEqual(await devicesOf(app.sessionToken), []);
    await assert.rejects(devicesOf(old), { code: "invalid_auth" });
    await page.reload();
    assert.equal(await page.evaluate(() => window.account.user), null);
  });

  await t.test("learns that its sign-in was ended elsewhere", async () => {
    await page.evaluate(() => window.account.signInAnonymously());
    await broker.call("POST", "/auth/logout", await token(), { everywhere: true });
    assert.match(await failureOf(() => window.account.createWebCode()), /^signed_out/);
    assert.equal(await page.evaluate(() => window.changes.at(-1)), null);
  });

  await t.test("is told when signing out everywhere could end nothing", async () => {
    const everywhere = () => window.account.signOut({ everywhere: true });
    assert.match(await failureOf(everywhere), /^signed_out: .*no other device/);
    await page.evaluate(() => window.account.signInAnonymously());
    await broker.call("POST", "/auth/logout", await token(), {});
    assert.match(await failureOf(everywhere), /^signed_out: .*no other device/);
    assert.equal(await page.evaluate(() => window.account.user), null);
    assert.equal(await failureOf(() => window.account.signOut()), "no failure");
  });
});
