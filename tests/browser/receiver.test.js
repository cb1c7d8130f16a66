import assert from "node:assert/strict";
import { test } from "node:test";
import { TV, openDevice, startBrowser, startSite } from "./harness.js";
import { prepareNginx } from "./support/nginx.js";
import { codeOn, gameOn, joinByPhone, received, shows, startRecorder } from "./support/pages.js";

test("the TV page", async (t) => {
  const { broker, key, createSession } = await startRecorder(t);
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));

  await t.test(
    "shrinks the lobby at the first input, unless the game takes charge of it",
    async () => {
      const { receiverUrl, joinUrl, joinCode } = await createSession();
      const tv = await openDevice(browser, TV, receiverUrl);
      const game = await gameOn(tv);
      assert.equal(await codeOn(tv), joinCode);
      assert.deepEqual(await tv.locator("#game").boundingBox(), { x: 0, y: 0, ...TV.viewport });
      assert.ok((await tv.locator("#lobby").boundingBox()).x >= TV.viewport.width * 0.7);

      const phone = await joinByPhone(browser, joinUrl);
      await phone.tap("[data-button=a]");
      await tv.locator("#lobby.badge #join-code").waitFor();

      await received(game, { id: "a" });
      await game.evaluate(() => window.cast.showLobby(true));
      await tv.locator("#players li").waitFor();
      await phone.tap("[data-button=b]");
      await received(game, { id: "b" });
      assert.ok(await tv.isVisible("#players li"));
    },
  );

  await t.test("counts the players that it has no room to list", async () => {
    const { receiverUrl, joinCode } = await createSession({ maxPlayers: 16 });
    for (let seat = 0; seat < 16; seat++)
      await broker.call("POST", "/cast/join", null, { code: joinCode });
    const tv = await openDevice(browser, TV, receiverUrl);
    await shows(tv, "#players li:last-child", "and 7 more");
    const clipped = (room) => room.scrollHeight > room.clientHeight;
    assert.equal(await tv.locator(".lobby-room").evaluate(clipped), false);
  });

  await t.test("says what is wrong with a link", async () => {
    const { receiverUrl } = await createSession();
    const tv = await openDevice(browser, TV, receiverUrl.split("#")[0]);
    await shows(tv, "#notice h1", "This link is incomplete");
    await tv.goto(receiverUrl.slice(0, -6));
    await shows(tv, "#notice h1", "This link does not work");
  });

  await t.test("says that the session has ended, then and after a reload", async () => {
    const { receiverUrl, sessionId } = await createSession();
    const tv = await openDevice(browser, TV, receiverUrl);
    await tv.locator("#notice").waitFor({ state: "detached" });
    await broker.call("DELETE", `/cast/session/${sessionId}`, key);
    await shows(tv, "#notice p", /The host closed it/);
    await tv.reload();
    await shows(tv, "#notice h1", "The game has ended");
  });

  await t.test("keeps asking until the broker answers", async () => {
    const { receiverUrl, joinCode } = await createSession();
    const tv = await openDevice(browser, TV);
    await tv.route("**/api/**", (route) => route.abort());
    await tv.goto(receiverUrl);
    await shows(tv, "#notice p", /not answering/);
    await tv.unrouteAll();
    assert.equal(await codeOn(tv), joinCode);
  });

  await t.test("names the cure for a game that refuses framing", async (t) => {
    const refuse = (_, response) => response.writeHead(200, { "x-frame-options": "DENY" }).end();
    const gameUrl = await startSite(t, { "/": refuse });
    const body = { gameId: "shy", gameUrl };
    const session = await broker.call(
      "POST",
      "/cast/session",
      broker.createKey("shy", gameUrl),
      body,
    );
    const tv = await openDevice(browser, TV);
    await tv.clock.install();
    await tv.goto(session.receiverUrl);
    await tv.locator("#notice").waitFor({ state: "detached" });
    await tv.clock.fastForward(10_000);
    await shows(tv, "#toast", /X-Frame-Options/);
    await tv.clock.fastForward(60_000);
    await tv.locator("#toast").waitFor({ state: "hidden" });
  });

  await t.test("names the cure for an HTTP game under HTTPS", async () => {
    const gameUrl = "http://game.test/tv.html";
    const plainKey = broker.createKey("plain", new URL(gameUrl).origin);
    const { receiverUrl } = await broker.call("POST", "/cast/session", plainKey, {
      gameId: "plain",
      gameUrl,
    });
    const tv = await openDevice(browser, TV);
    // The browser's requests are answered from the broker, as a TLS proxy would.
    await tv.route("**", async (route) => {
      const { pathname, search } = new URL(route.request().url());
      await route.fulfill({ response: await route.fetch({ url: broker.url + pathname + search }) });
    });
    await tv.goto(receiverUrl.replace("http:", "https:"));
    await shows(tv, "#notice h1", "The game needs HTTPS");
  });

  await t.test("names a proxy that drops Upgrade, and recovers once it is mended", async (t) => {
    const nginx = await prepareNginx(t);
    await nginx.start(broker.url, { upgrade: false });
    const { receiverUrl } = await createSession();
    const tv = await openDevice(browser, TV, receiverUrl.replace(broker.url, nginx.url));
    await shows(tv, "#notice p", /Upgrade/);
    await nginx.stop();
    await nginx.start(broker.url);
    await tv.locator("#notice").waitFor({ state: "detached" });
  });
});
