import assert from "node:assert/strict";
import { test } from "node:test";
import { TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { shows } from "../support/pages/cast.js";
import { pairingCodeOn } from "../support/tv/receiver.js";
import {
  giveSession,
  offerCastDevice,
  offerDisplay,
  press,
  senderHas,
  startCastDevice,
  startCastingGame,
} from "../support/tv/sender.js";

const PROBLEM = "dialog [role=alert]";

async function enterCode(phone, code) {
  await phone.getByLabel("enter the code").fill(code);
  await phone.keyboard.press("Enter");
}

test("the sender", async (t) => {
  const { broker, site, createSession, endSession, openPhone } = await startCastingGame(t);
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));

  await t.test("asks for a pairing code where no TV is found", async () => {
    const session = await createSession();
    const tv = await openDevice(browser, TV, `${broker.url}/tv`);
    const phone = await openPhone(browser, session);
    await phone.evaluate(() => addEventListener("keydown", () => (window.gameHeardKey = true)));

    await press(phone, "Play on the TV");
    await shows(phone, "dialog strong", `127.0.0.1:${broker.port}/tv`);
    await enterCode(phone, " ");
    await shows(phone, PROBLEM, /^Enter the code/);
    await enterCode(phone, "WRONG9");
    await shows(phone, PROBLEM, /^No TV shows that code/);
    await assertAccessible(phone);
    const code = (await pairingCodeOn(tv)).toLowerCase();
    await enterCode(phone, ` ${code.slice(0, 3)}–${code.slice(3)} `);

    await shows(tv, "#join-code", session.joinCode);
    await senderHas(phone, { status: "paired", via: "pairing", isAvailable: false, error: null });
    await phone.locator("dialog").waitFor({ state: "detached" });
    await phone.getByRole("button", { name: "On the TV" }).waitFor();
    assert.equal(await phone.evaluate(() => window.gameHeardKey), undefined);

    await phone.evaluate(() => window.button.sender.setState({ round: 2 }));
    const events = await fetch(`${broker.url}/api/v1/cast/session/${session.sessionId}/events`, {
      headers: { authorization: `Bearer ${session.sessionToken}` },
    });
    for await (const chunk of events.body) {
      assert.match(Buffer.from(chunk).toString(), /"state":\{"round":2\}/);
      break;
    }
  });

  await t.test("cast() pairs from the host's seat, and from no other", async () => {
    const { joinCode } = await createSession({ firstPlayerHosts: true });
    const join = () => broker.call("POST", "/cast/join", null, { code: joinCode });
    const [host, guest] = [await join(), await join()];
    const tv = await openDevice(browser, TV, `${broker.url}/tv`);
    const phone = await openPhone(browser);
    async function castFrom({ socketUrl, sessionToken }) {
      const seat = new URLSearchParams({ socket: socketUrl, token: sessionToken });
      await phone.goto(`${site}/phone#${seat}`);
      await phone.evaluate(() => void (window.casting = window.sdk.cast()));
      await enterCode(phone, await pairingCodeOn(tv));
    }

    await castFrom(guest);
    await shows(phone, PROBLEM, /^Only the game's host/);
    await phone.keyboard.press("Escape");
    assert.equal(await phone.evaluate(() => window.casting), null);
    await castFrom(host);
    assert.equal(await phone.evaluate(async () => (await window.casting).status), "paired");
    await shows(tv, "#join-code", joinCode);
  });

  await t.test("casts to a Cast device, outlasts a reload, changes session and stops", async () => {
    const [first, second] = [await createSession(), await createSession()];
    const device = await startCastDevice(browser, broker);
    const phone = await openPhone(browser, first, (page) => offerCastDevice(page, device));
    await senderHas(phone, { status: "disconnected", via: "google-cast", isAvailable: true });
    assert.deepEqual(await phone.evaluate(() => window.google.options), {
      receiverApplicationId: "ABCD1234",
      autoJoinPolicy: "origin_scoped",
    });
    await phone.evaluate(() => {
      window.statuses = new Set();
      addEventListener("change", ({ detail }) => window.statuses.add(detail.status));
    });

    await press(phone, "Play on the TV");
    await senderHas(phone, { status: "connected", deviceName: "Living <b>room" });
    await shows(device.tv, "#join-code", first.joinCode);
    assert.deepEqual(await phone.evaluate(() => [...window.statuses]), ["connecting", "connected"]);

    await phone.reload();
    await giveSession(phone, first);
    await senderHas(phone, { status: "connected" });
    await giveSession(phone, second);
    await senderHas(phone, { status: "disconnected", isAvailable: true });
    await press(phone, "Play on the TV");
    await shows(device.tv, "#join-code", second.joinCode);
    assert.equal(await phone.evaluate(() => window.google.pickers), 0);

    await press(phone, "On Living <b>room");
    await press(phone, "Stop casting");
    await senderHas(phone, { status: "disconnected", deviceName: null });
    assert.equal(await phone.evaluate(() => window.google.stoppedApp), true);
  });

  await t.test("offers pairing after a closed picker, a failure or a refusal", async () => {
    const session = await createSession();
    const device = await startCastDevice(browser, broker);
    const phone = await openPhone(browser, session, (page) => offerCastDevice(page, device));
    await senderHas(phone, { via: "google-cast" });
    const failWith = (code) => phone.evaluate((code) => (window.google.failWith = code), code);

    await failWith("cancel");
    assert.equal(await phone.evaluate(() => window.button.sender.cast()), false);
    await press(phone, "Play on the TV");
    await failWith("timeout");
    await press(phone, "Nearby TVs");
    await shows(phone, PROBLEM, /could not start the game \(timeout\)/);

    await failWith(null);
    await endSession(session);
    await press(phone, "Nearby TVs");
    await shows(phone, PROBLEM, /^The game has ended/);
    const { error } = await senderHas(phone, { status: "disconnected" });
    assert.equal(error.code, "refused");
  });

  await t.test("presents where Google's script does not load, and outlasts a reload", async () => {
    const session = await createSession();
    let tv;
    const phone = await openPhone(browser, session, async (page) => {
      tv = await offerDisplay(page, browser);
    });
    await senderHas(phone, { via: "presentation", isAvailable: true });
    await phone.evaluate(() => (window.display.failWith = "NotFoundError"));
    await press(phone, "Play on the TV");
    await shows(phone, PROBLEM, "No TV was found nearby.");
    await phone.evaluate(() => (window.display.failWith = null));
    await press(phone, "Nearby TVs");
    await senderHas(phone, { status: "connected", error: null });
    await shows(tv, "#join-code", session.joinCode);

    await phone.reload();
    await giveSession(phone, session);
    await senderHas(phone, { status: "connected", via: "presentation" });
    await phone.evaluate(() => {
      window.connection.terminate();
      Object.assign(window.display.availability, { value: false }).onchange();
    });
    await senderHas(phone, { status: "disconnected", via: "pairing", isAvailable: false });
  });

  await t.test(
    "takes attributes, needs no Google without an app id, and names bad input",
    async () => {
      const { receiverUrl } = await createSession();
      const phone = await openPhone(browser);
      const hosts = new Set();
      phone.on("request", (request) => hosts.add(new URL(request.url()).hostname));
      assert.ok(await phone.getByRole("button").isDisabled());
      await phone.evaluate((url) => window.button.setAttribute("receiver-url", url), receiverUrl);
      await press(phone, "Play on the TV");
      await shows(phone, "dialog p", "No TV was found nearby.");
      assert.ok(!hosts.has("www.gstatic.com"));

      const pair = () => window.button.sender.pair("ABC123");
      await assert.rejects(phone.evaluate(pair), /the host's sessionToken/);
      const create = (receiverUrl) => window.sdk.createSender({ receiverUrl });
      await assert.rejects(phone.evaluate(create, receiverUrl.split("#")[0]), /with its #token=/);
    },
  );
});
