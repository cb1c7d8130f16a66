// "That's me": a phone that has forgotten its seat, as an iPhone's scanner does, asks for it back.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PHONE, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { joinByPhone, shows, startRecorder, submitJoin } from "../support/pages/cast.js";
import { tapButton } from "../support/pages/controller.js";
import { holds, openPlayer, takeSeat } from "../support/sdk/clients.js";

test("an away seat", async (t) => {
  const { broker, key, createSession } = await startRecorder(t);
  const browser = await startBrowser(t);
  t.afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  const seatsOf = async ({ sessionId }) =>
    (await broker.call("GET", `/cast/session/${sessionId}`, key)).players;
  const claim = ({ joinCode: code }, { playerId }, more) =>
    broker.call("POST", "/cast/claim", null, { code, playerId, ...more });

  await t.test("goes to a new browser only if the host says yes, lock or no lock", async () => {
    const session = await createSession({ firstPlayerHosts: true });
    const host = await joinByPhone(browser, session.joinUrl, { name: "Ann" });
    await (await joinByPhone(browser, session.joinUrl, { name: "<b>Bob" })).context().close();
    const { playerId } = await holds(async () =>
      (await seatsOf(session)).find(({ status }) => status === "away"),
    );
    await broker.call("PATCH", `/cast/session/${session.sessionId}`, key, { locked: true });

    const phone = await openDevice(browser, PHONE, session.joinUrl);
    await tapButton(phone, "<b>Bob That's me");
    await shows(phone, "#notice h1", "Waiting for a yes");
    await shows(host, ".cb-claim h2", "Is \u2068<b>Bob\u2069 back?");
    await host.locator(".cb-claim button:enabled").last().waitFor();
    await assertAccessible(host);
    await tapButton(host, "No");
    await shows(phone, "#problem", /Nobody said yes/);
    await assertAccessible(phone);

    await tapButton(phone, "<b>Bob That's me");
    await tapButton(host, "Yes, let them in");
    await shows(phone, "h1#name", "<b>Bob");
    const [, ...others] = await seatsOf(session);
    assert.deepEqual(
      others.map((seat) => [seat.playerId, seat.status]),
      [[playerId, "joined"]],
    );
    await phone.goto(session.joinUrl);
    await shows(phone, "h1#name", "<b>Bob");
  });

  await t.test(
    "is shown only for the password, and the host's own needs another's yes",
    async (t) => {
      const session = await createSession({ firstPlayerHosts: true, password: "sofa" });
      await takeSeat(broker, session, { name: "Ann", password: "sofa" });
      const phone = await openDevice(browser, PHONE, session.joinUrl);
      await submitJoin(phone, {});
      await shows(phone, "#problem", /has a password/);
      assert.equal(await phone.isVisible("#returning"), false);
      await phone.keyboard.type("sofa\n");
      await tapButton(phone, "Ann That's me");
      await shows(phone, "#problem", /Nobody else is here/);

      const bob = await openPlayer(t, await takeSeat(broker, session, { password: "sofa" }));
      bob.on("claims", ([claim]) => claim && bob.answerClaim(claim.claimId, true));
      await tapButton(phone, "Ann That's me");
      await shows(phone, "h1#name", "Ann");
      await phone.locator(".cb-room").waitFor();
    },
  );

  await t.test(
    "is not given by anyone who was not asked, or once its player is back",
    async (t) => {
      const session = await createSession({ firstPlayerHosts: true });
      const join = async () => openPlayer(t, await takeSeat(broker, session));
      const [host, guest] = [await join(), await join()];
      const seat = await takeSeat(broker, session);
      await assert.rejects(claim(session, { playerId: guest.id }), { code: "player_present" });

      const { claimId } = await claim(session, seat);
      await holds(() => host.claims.length);
      assert.deepEqual(host.claims, [{ claimId, playerId: seat.playerId, name: "Player 3" }]);
      await assert.rejects(guest.answerClaim(claimId, true), { code: "claim_not_found" });
      assert.equal((await claim(session, seat, { claimId })).status, "waiting");

      await openPlayer(t, seat);
      await holds(() => !host.claims.length);
      assert.deepEqual(await claim(session, seat, { claimId }), { status: "declined" });
    },
  );
});
