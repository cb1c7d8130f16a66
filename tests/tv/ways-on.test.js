// No screen of the TV's, and no code, is a dead end.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { PHONE, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { codeOn, shows, startRecorder, submitJoin } from "../support/pages/cast.js";
import { SMALL_TV } from "../support/streams/cloud-game.js";
import { startSite } from "../support/site.js";
import { claim, pairingCodeOn } from "../support/tv/receiver.js";
import { until } from "../support/wait.js";

async function pressOk(tv, label) {
  await shows(tv, "button:focus", label);
  await tv.keyboard.press("Enter");
}

test("ways on", async (t) => {
  const browser = await startBrowser(t);
  const closePages = () => Promise.all(browser.contexts().map((context) => context.close()));
  const openTv = (url) => openDevice(browser, SMALL_TV, url);
  const openPhone = (url) => openDevice(browser, PHONE, url);

  await t.test("at a game's own broker", async (t) => {
    const { broker, key, createSession } = await startRecorder(t);
    t.afterEach(closePages);
    const asOwner = ({ sessionId }, method, path = "", body) =>
      broker.call(method, `/cast/session/${sessionId}${path}`, key, body);

    await t.test("an ended or a broken link leads to pairing, by the remote", async () => {
      const session = await createSession();
      const tv = await openTv(`${session.receiverUrl}&next=//elsewhere.test/`);
      await codeOn(tv);
      await asOwner(session, "DELETE");
      await pressOk(tv, "Show a pairing code");
      await pairingCodeOn(tv);
      for (const link of [session.receiverUrl.slice(0, -6), session.receiverUrl.split("#")[0]]) {
        await tv.goto(link);
        await pressOk(tv, "Show a pairing code");
        await pairingCodeOn(tv);
      }
    });

    await t.test("a revoked link says so, then and after a reload", async () => {
      const session = await createSession();
      const [linked, paired] = [
        await openTv(session.receiverUrl),
        await openTv(`${broker.url}/tv`),
      ];
      await claim(broker, session, paired);
      for (const tv of [linked, paired]) await tv.locator("#notice").waitFor({ state: "detached" });
      await codeOn(paired);
      const told = [linked, paired].map((tv) =>
        shows(tv, "#notice h1", "This TV was disconnected"),
      );
      await asOwner(session, "POST", "/receiver");
      await Promise.all(told);
      await linked.reload();
      await shows(linked, "#notice h1", "This TV was disconnected");
      await pressOk(linked, "Show a pairing code");
      for (const tv of [linked, paired]) {
        await claim(broker, session, tv);
        assert.equal(await codeOn(tv), session.joinCode);
      }
    });

    await t.test("a pairing code that was replaced no longer succeeds", async () => {
      const tv = await openTv(`${broker.url}/tv`);
      const pairingCode = await pairingCodeOn(tv);
      await tv.dblclick("#new-code");
      await pairingCodeOn(tv, pairingCode);
      const claiming = asOwner(await createSession(), "POST", "/screens", { pairingCode });
      await assert.rejects(claiming, { code: "pairing_not_found" });
    });

    await t.test("a claim that beats New code still gets the TV", async () => {
      const tv = await openDevice(browser, SMALL_TV);
      const polls = [];
      const holdPolls = (route) =>
        route.request().method() === "GET" && !polls.length ? polls.push(route) : route.continue();
      await tv.route("**/cast/pairing", holdPolls);
      await tv.goto(`${broker.url}/tv`);
      const session = await createSession();
      await claim(broker, session, tv);
      await tv.click("#new-code");
      assert.equal(await codeOn(tv), session.joinCode);
    });

    await t.test("a join code works at /pair, and a wrong code can be mended", async () => {
      const { joinCode, joinUrl } = await createSession();
      const phone = await openPhone(`${broker.url}/pair?code=WRONG9`);
      await shows(phone, "#problem", /No TV shows that code/);
      await phone.fill("#code", joinCode.toLowerCase());
      await phone.keyboard.press("Enter");
      await phone.waitForURL(joinUrl);
    });

    await t.test("a guest who scans a waiting TV follows it into its game", async () => {
      const tv = await openTv(`${broker.url}/tv`);
      const stale = await pairingCodeOn(tv);
      const guest = await openPhone(`${broker.url}/pair?code=${stale}`);
      await shows(guest, "#shown-code", stale);
      await tv.click("#new-code");
      await shows(guest, "#problem", /no longer shows that code/);

      const code = await pairingCodeOn(tv, stale);
      await guest.fill("#code", code);
      await guest.keyboard.press("Enter");
      await guest.getByRole("button", { name: "Enter another code" }).tap();
      await guest.keyboard.press("Enter");
      await shows(guest, "#shown-code", code);
      const session = await createSession();
      await claim(broker, session, tv);
      await guest.waitForURL(session.joinUrl);
    });
  });

  await t.test("at home", async (t) => {
    const site = await startSite(t, { "/": "<h1>A game</h1>" });
    const broker = await startBroker(t, { command: ["dev", `${site}/`] });
    const printed = await broker.link("TV");
    t.afterEach(closePages);

    /** Starts a new room, and seats its host, who calls the API with `host()`. */
    async function newRoom() {
      const party = await (await fetch(`${broker.url}/party/new`, { method: "POST" })).json();
      const seat = await broker.call("POST", "/cast/join", null, { code: party.joinCode });
      const host = (method, path = "", body) =>
        broker.call(method, `/cast/session/${party.sessionId}${path}`, seat.sessionToken, body);
      return { ...party, host };
    }

    await t.test("the printed link moves on to a new room after End", async () => {
      const { joinCode, host } = await newRoom();
      const tv = await openTv(printed);
      await shows(tv, "#join-code", joinCode);
      const resolved = tv.url();
      const farewell = shows(tv, "#notice h1", "The game has ended");
      await host("DELETE");
      await farewell;
      const next = await codeOn(tv);
      assert.notEqual(next, joinCode);
      // As a bookmark has it.
      await tv.goto(resolved);
      await pressOk(tv, "Start a new game");
      await shows(tv, "#join-code", next);
    });

    await t.test("a revoked TV does not let itself back in", async () => {
      const { host } = await newRoom();
      const tv = await openTv(printed);
      await codeOn(tv);
      await host("POST", "/receiver");
      await shows(tv, "#notice h1", "This TV was disconnected");
      assert.deepEqual(await tv.locator("#notice button").allTextContents(), [
        "Show a pairing code",
      ]);
    });

    await t.test("every guest who scans the pairing code gets into the room", async () => {
      await newRoom();
      const tv = await openTv(`${broker.url}/tv`);
      const pairUrl = `${broker.url}/pair?code=${await pairingCodeOn(tv)}`;
      for (const name of ["Fox", "Jay"]) {
        const phone = await openPhone(pairUrl);
        await phone.waitForURL("**/join?code=*");
        await submitJoin(phone, { name });
        await shows(tv, "#players b", name);
      }
    });

    await t.test("a hidden code stays hidden", async () => {
      const { host } = await newRoom();
      const tv = await openTv(`${broker.url}/tv`);
      const early = await pairingCodeOn(tv);
      await host("POST", "/screens", { pairingCode: early });
      await host("PATCH", "", { codeHidden: true });
      const { joinCode } = await host("POST", "/code");

      const stranger = await openPhone();
      const heard = [];
      stranger.on("response", (reply) =>
        heard.push(
          reply.url(),
          reply.text().catch(() => ""),
        ),
      );
      assert.equal((await stranger.goto(`${broker.url}/party`)).status(), 403);
      await stranger.goto(`${broker.url}/pair?code=${early}`);
      await shows(stranger, "#problem", /No TV shows that code/);

      const own = await openTv(printed);
      const pairingCode = await pairingCodeOn(own);
      await stranger.goto(`${broker.url}/pair?code=${pairingCode}`);
      await shows(stranger, "#lead", /The host enters this code/);
      const refused = await fetch(`${broker.url}/party/screens`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ pairingCode }),
      });
      assert.equal((await refused.json()).error.code, "code_hidden");

      await host("POST", "/screens", { pairingCode });
      await shows(own, "#lobby h1", "The code is hidden");
      await until("the stranger to be turned away", () => stranger.textContent("#problem"));
      assert.doesNotMatch((await Promise.all(heard)).join(), new RegExp(joinCode));
    });
  });
});
