import assert from "node:assert/strict";
import { test } from "node:test";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { joinByPhone, shows, startRecorder, submitJoin } from "../support/pages/cast.js";
import { tapButton } from "../support/pages/controller.js";
import { claim, pairingCodeOn } from "../support/tv/receiver.js";
import { until } from "../support/wait.js";

test("joining", async (t) => {
  const { broker, key, createSession } = await startRecorder(t);
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  const seatsOf = async ({ sessionId }) =>
    (await broker.call("GET", `/cast/session/${sessionId}`, key)).players;

  await t.test("a sloppy code joins, and a name stays text", async () => {
    const { joinCode, receiverUrl } = await createSession();
    const tv = await openDevice(browser, TV, receiverUrl);
    const code = ` ${joinCode.slice(0, 3)}-${joinCode.slice(3)} `.toLowerCase();
    const name = "<b>Fox</b> 🦊";
    const phone = await joinByPhone(browser, broker.url, { code, name });
    await shows(phone, "#name", name);
    await shows(tv, "#players li", name);

    await phone.goto((await createSession()).joinUrl);
    assert.equal(await phone.inputValue("#name"), name);
    await shows(tv, "#players li.away", /away$/);
  });

  await t.test("a missing or wrong code is named", async () => {
    const phone = await openDevice(browser, PHONE, broker.url);
    await submitJoin(phone, { code: " - " });
    await shows(phone, "#problem", /Enter the code/);
    await submitJoin(phone, { code: "ZZZZZZ" });
    await shows(phone, "#problem", /No game has that code/);
  });

  await t.test(
    "a TV's pairing code leads to pairing, and once it is claimed, to the game",
    async () => {
      const tv = await openDevice(browser, TV, `${broker.url}/tv`);
      const code = await pairingCodeOn(tv);
      const early = await openDevice(browser, PHONE, broker.url);
      await submitJoin(early, { code });
      await early.waitForURL(`**/pair?code=${code}`);
      await shows(early, "#shown-code", code);

      await claim(broker, await createSession(), tv);
      await joinByPhone(browser, broker.url, { code, name: "Red Fox" });
      await shows(tv, "#players li", "Red Fox");
    },
  );

  await t.test("a request that hangs gives the button back", async () => {
    const phone = await openDevice(browser, PHONE);
    await phone.clock.install();
    await phone.route("**/cast/join", () => {}, { times: 1 });
    await phone.goto((await createSession()).joinUrl);
    await Promise.all([phone.waitForRequest("**/cast/join"), submitJoin(phone, {})]);
    await phone.clock.fastForward(20_000);
    await shows(phone, "#problem", /cannot be reached/);
    await submitJoin(phone, {});
    await shows(phone, "#connection", "Connected");
  });

  await t.test(
    "scanning again returns to the same seat, and the old tab can take it back",
    async () => {
      const session = await createSession();
      const first = await joinByPhone(browser, session.joinUrl, { name: "Red Fox" });
      const second = await first.context().newPage();
      await second.goto(session.joinUrl);
      await shows(second, "h1#name", "Red Fox");
      await shows(first, "#notice h1", "Opened somewhere else");

      await first.getByRole("button", { name: "Play here" }).tap();
      await shows(second, "#notice h1", "Opened somewhere else");
      assert.equal((await seatsOf(session)).length, 1);

      await second.getByRole("button", { name: "Join as another player" }).tap();
      await second.waitForFunction(
        (code) => document.querySelector("#code")?.value === code,
        session.joinCode,
      );
      await submitJoin(second, {});
      await shows(second, "h1#name", "Player 2");
    },
  );

  await t.test("a full session says so, until someone leaves", async () => {
    const { joinUrl } = await createSession({ maxPlayers: 1 });
    const seated = await joinByPhone(browser, joinUrl);
    const waiting = await openDevice(browser, PHONE, joinUrl);
    await submitJoin(waiting, {});
    await shows(waiting, "#problem", /full/);

    await seated.tap("#leave");
    await seated.getByRole("button", { name: "Yes, leave" }).tap();
    await shows(seated, "#notice h1", "You left the game");
    await submitJoin(waiting, {});
    await shows(waiting, "#connection", "Connected");
  });

  await t.test("a removed player is told, and their remembered seat is dropped", async () => {
    const session = await createSession();
    const phone = await joinByPhone(browser, session.joinUrl);
    const [{ playerId }] = await seatsOf(session);
    await broker.call("DELETE", `/cast/session/${session.sessionId}/players/${playerId}`, key);
    await shows(phone, "#notice h1", "You were removed");

    await phone.goto(session.joinUrl);
    await submitJoin(phone, {});
    await shows(phone, "#connection", "Connected");
    assert.notEqual((await seatsOf(session))[0].playerId, playerId);
  });

  await t.test("a seat is a tap away, even in a room that has since been locked", async () => {
    const session = await createSession();
    const phone = await joinByPhone(browser, session.joinUrl, { name: "Red Fox" });
    const path = `/cast/session/${session.sessionId}`;
    await broker.call("PATCH", path, key, { locked: true });
    await phone.goto((await broker.call("POST", `${path}/code`, key)).joinUrl);
    await tapButton(phone, "Back to your game");
    await shows(phone, "h1#name", "Red Fox");
  });

  await t.test("a player who stayed away too long is told, and joins again", async () => {
    const session = await createSession({ seatGrace: 1 });
    const phone = await joinByPhone(browser, session.joinUrl, { name: "Red Fox" });
    await phone.goto("about:blank");
    await until("the seat to be freed", async () => !(await seatsOf(session)).length);
    await phone.goto(`${broker.url}/gamepad`);
    await shows(phone, "#notice p", /away too long/);
    await tapButton(phone, "Join again");
    await phone.waitForFunction(() => document.querySelector("#code")?.value);
    await submitJoin(phone, {});
    await shows(phone, "h1#name", "Red Fox");
  });

  await t.test("an ended session is announced, and cannot be joined", async () => {
    const session = await createSession();
    const phone = await joinByPhone(browser, session.joinUrl);
    await broker.call("DELETE", `/cast/session/${session.sessionId}`, key);
    await shows(phone, "#notice h1", "The game has ended");

    await phone.goto(session.joinUrl);
    await submitJoin(phone, {});
    await shows(phone, "#problem", /No game has that code/);
  });

  await t.test("the seat is kept while the broker is down", async () => {
    const session = await createSession();
    const phone = await joinByPhone(browser, session.joinUrl, { name: "Red Fox" });
    await phone.goto(broker.url);
    await broker.kill();
    await submitJoin(phone, { code: session.joinCode });
    await shows(phone, "#problem", /cannot be reached/);

    await broker.start();
    await submitJoin(phone, {});
    await shows(phone, "#connection", "Connected");
    assert.equal((await seatsOf(session)).length, 1);
  });
});
