import assert from "node:assert/strict";
import { test } from "node:test";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { prepareNginx } from "../support/network/nginx.js";
import {
  codeOn,
  gameOn,
  joinByPhone,
  received,
  shows,
  startRecorder,
} from "../support/pages/cast.js";
import { RTL_NAME, drawnOrder } from "../support/pages/direction.js";
import { openSocket } from "../support/rooms/socket.js";
import { startSite } from "../support/site.js";
import { scan } from "../support/tv/receiver.js";
import { until } from "../support/wait.js";

test("the TV page", async (t) => {
  const { broker, key, createSession } = await startRecorder(t);
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  const asHost = ({ sessionId, sessionToken }, method, path = "", body) =>
    broker.call(method, `/cast/session/${sessionId}${path}`, sessionToken, body);

  /** A session of a game that has these pages. */
  async function sessionAt(t, gameId, pages, options) {
    const gameUrl = await startSite(t, pages);
    const request = { gameId, gameUrl, ...options };
    return broker.call("POST", "/cast/session", broker.createKey(gameId, gameUrl), request);
  }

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

  await t.test("counts the players that it has no room to list, and the audience", async () => {
    const session = await createSession({ maxPlayers: 16, audience: true, password: "pw" });
    const seats = [];
    for (let seat = 0; seat < 18; seat++) {
      const request = { code: session.joinCode, password: "pw", name: `P${seat}` };
      seats.push(await broker.call("POST", "/cast/join", null, request));
    }
    const tv = await openDevice(browser, TV, session.receiverUrl);
    await shows(tv, "#players li:last-child", "and 7 more");
    await shows(tv, "#audience", "2 in the audience");
    await shows(tv, "#lobby h1", "Scan to get in line");
    await asHost(session, "POST", "/host", { playerId: seats[15].playerId });
    await shows(tv, "#players .host b", "P15");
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

  await t.test("names the cure for a game that cannot be framed, and tries again", async (t) => {
    let answer;
    const session = await sessionAt(t, "shy", {
      "/": (_, response) => response.writeHead(...answer).end("<h1>Mended</h1>"),
    });
    const html = { "content-type": "text/html" };
    const faults = [
      [200, { ...html, "x-frame-options": "DENY" }],
      [200, { ...html, "content-security-policy": "frame-ancestors 'self'" }],
      [404, html],
    ];
    let tv;
    for (answer of faults) {
      tv = await openDevice(browser, TV, session.receiverUrl);
      await shows(tv, "#notice p", /refuses to be framed.*X-Frame-Options.*frame-ancestors/);
    }
    answer = [200, html];
    await tv.keyboard.press("Enter");
    await tv.frameLocator("#game").getByText("Mended").waitFor();
    assert.equal(await tv.isVisible("#notice"), false);
  });

  await t.test("warns of a game that never loads, but not for good", async (t) => {
    const session = await sessionAt(t, "stuck", { "/": () => {} });
    const tv = await openDevice(browser, TV);
    await tv.clock.install();
    await tv.goto(session.receiverUrl, { waitUntil: "domcontentloaded" });
    await tv.locator("#notice").waitFor({ state: "detached" });
    await tv.clock.fastForward(10_000);
    await shows(tv, "#toast", /has not answered.*X-Frame-Options/);
    await tv.clock.fastForward(60_000);
    await tv.locator("#toast").waitFor({ state: "hidden" });
  });

  await t.test("speaks to a cast-kit page, and does not cover it with a warning", async (t) => {
    const heard = [];
    let requests = 0;
    const page = `<script>onmessage = ({ data }) => console.log(JSON.stringify(data))</script>`;
    const serve = (_, response) => {
      requests++;
      response.writeHead(200, { "content-type": "text/html" }).end(page);
    };
    const session = await sessionAt(t, "kit", { "/": serve }, { sessionData: { level: 1 } });
    async function hears(...expected) {
      await until(expected[0].type, () => heard.length >= expected.length);
      assert.deepEqual(heard.splice(0), expected);
    }
    const connect = { type: "CAST_CONNECT", initialState: { level: 1 } };
    const update = (level) => ({ type: "CAST_STATE_UPDATE", state: { level } });

    await asHost(session, "POST", "/state", { data: { level: 2 } });
    const tv = await openDevice(browser, TV);
    tv.on("console", (line) => line.type() === "log" && heard.push(JSON.parse(line.text())));
    await tv.clock.install();
    await tv.goto(session.receiverUrl);
    await hears(connect, update(2));
    await asHost(session, "POST", "/state", { data: { level: 3 } });
    await hears(update(3));

    await until("the check of the game", () => requests === 2);
    await tv.locator("#frame-check").waitFor({ state: "detached" });
    await tv.clock.fastForward(10_000);
    assert.equal(await tv.locator("#toast:visible, #notice").count(), 0);

    await (await gameOn(tv)).evaluate(() => void setTimeout(() => location.reload()));
    await hears(connect, update(3));
    await tv.clock.pauseAt((await tv.evaluate(() => Date.now())) + 5000);
    await asHost(session, "DELETE");
    await hears({ type: "CAST_DISCONNECT" });
    await tv.clock.resume();
    await tv.locator("iframe").waitFor({ state: "detached" });
  });

  await t.test("follows the room's code and rules", async () => {
    const session = await createSession();
    const tv = await openDevice(browser, TV, session.receiverUrl);
    await shows(tv, "#join-code", session.joinCode);
    const { joinCode } = await asHost(session, "POST", "/code");
    await shows(tv, "#join-code", joinCode);
    assert.equal(await scan(tv, ".lobby-qr"), `${broker.url}/join?code=${joinCode}`);

    await asHost(session, "PATCH", "", { codeHidden: true, password: "open sesame" });
    await shows(tv, "#lobby", /The code is hidden.*Password needed/);
    assert.doesNotMatch(await tv.content(), new RegExp(`${joinCode}|qr\\.svg`));
    // Not for a moment after a reload, either.
    const requested = [];
    tv.on("request", (request) => requested.push(request.url()));
    await tv.reload();
    await shows(tv, "#lobby h1", "The code is hidden");
    assert.doesNotMatch(requested.join(), /qr\.svg/);

    await asHost(session, "PATCH", "", { codeHidden: false, locked: true });
    await shows(tv, "#lobby h1", "The room is locked");
    await asHost(session, "PATCH", "", { locked: false, password: "" });
    await shows(tv, "#lobby h1", "Scan to join");
    assert.doesNotMatch(await tv.textContent("#lobby"), /Password/);
  });

  await t.test("says whom the game is waiting for, until they are back", async () => {
    const { receiverUrl, joinUrl } = await createSession();
    const tv = await openDevice(browser, TV, receiverUrl);
    const phone = await joinByPhone(browser, joinUrl, { name: "<b>Fox" });
    await tv.locator("#players li.joined").waitFor();
    await phone.goto("about:blank");
    await shows(tv, "#paused", "Waiting for <b>Fox…");
    await phone.goto(joinUrl);
    await tv.locator("#paused").waitFor({ state: "hidden" });
  });

  await t.test(
    "names every bad link, each in its place, and says when the room is full",
    async (t) => {
      const names = [RTL_NAME, "דן", "C", "D", "E"];
      const { receiverUrl, joinCode } = await createSession({ maxPlayers: names.length });
      const tv = await openDevice(browser, TV, receiverUrl);
      await shows(tv, "#lobby h1", "Scan to join");
      const sockets = [];
      for (const name of names) {
        const seat = await broker.call("POST", "/cast/join", null, { code: joinCode, name });
        sockets.push(await openSocket(t, seat.socketUrl, seat.sessionToken));
        await shows(tv, "#players li.joined b", name);
      }
      await shows(tv, "#lobby h1", "The room is full");

      for (const socket of sockets.splice(0, 3)) socket.terminate();
      await shows(tv, "#paused", `Waiting for ${RTL_NAME}, דן and C…`);
      assert.deepEqual(await drawnOrder(tv.locator("#paused"), names), names.slice(0, 3));
      for (const socket of sockets) socket.terminate();
      await shows(tv, "#paused", `Waiting for ${RTL_NAME}, דן, C and 2 more…`);
    },
  );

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
