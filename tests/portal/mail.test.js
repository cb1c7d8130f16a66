// What the broker's mail does when its server is busy, and how it greets that server.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startMail } from "../support/accounts/mail.js";
import {
  CONTACT,
  DEVELOPER,
  OPERATOR,
  PORTAL_FLAGS,
  signInToPortal,
  startDomain,
  testKeyIn,
} from "../support/accounts/portal.js";
import { startBroker } from "../support/broker.js";

const PLAYER = "player@example.com";

test("the broker greets a mail server with a real name", async (t) => {
  const mail = await startMail(t);
  const from = ["--mail-from", "games@sender.example"];
  for (const [args, name] of [
    [["--public-url", "https://cast.example:8443/games", ...from], "cast.example"],
    [from, "sender.example"],
    [["--public-url", "http://127.0.0.1:8080", ...from], "sender.example"],
    [["--public-url", "http://127.0.0.1:8080"], undefined],
  ]) {
    const broker = await startBroker(t, { args: ["--smtp-url", mail.url, ...args] });
    await broker.call("POST", "/auth/request-code", null, { email: PLAYER });
    const { greeting } = await mail.take(PLAYER);
    assert.doesNotMatch(greeting, /127\.0\.0\.1|::1/);
    if (name) assert.equal(greeting, name);
    await broker.kill();
  }
});

test("when the mail server answers 421", async (t) => {
  const mail = await startMail(t);
  const broker = await startBroker(t, { args: ["--smtp-url", mail.url, ...PORTAL_FLAGS] });
  const developer = await signInToPortal(broker, mail, DEVELOPER);
  const refusalOf = (address, subject) => mail.take(address, subject, mail.refused);

  await t.test("a failed resend leaves the earlier code good", async () => {
    const ask = () => broker.call("POST", "/auth/request-code", null, { email: PLAYER });
    await ask();
    const code = await mail.codeFor(PLAYER);
    await mail.whileBusy(() => assert.rejects(ask(), { code: "mail_unavailable", status: 503 }));
    const { success } = await broker.call("POST", "/auth/verify", null, { email: PLAYER, code });
    assert.equal(success, true);
  });

  await t.test("a domain is still verified, and its key comes later", async (t) => {
    const { site, prove } = await startDomain(t, "quiz");
    await mail.whileBusy(async () => {
      const { verified, gameId } = await prove(developer);
      assert.deepEqual([verified, gameId], [true, "quiz"]);
      assert.deepEqual((await developer("GET", "/me")).domains, []);
      await refusalOf(CONTACT, /test key/);
    });
    const key = testKeyIn(await mail.take(CONTACT, /test key/));
    await broker.call("POST", "/cast/session", key, { gameId: "quiz", gameUrl: site });
    const { keys } = await developer("GET", "/games/quiz");
    const working = keys.filter(({ revokedAt }) => !revokedAt).map(({ id }) => key.startsWith(id));
    assert.deepEqual(working, [true], "an attempt that failed leaves no key that works");
  });

  await t.test("a review's mail is sent again, even by a broker that was killed", async (t) => {
    await (await startDomain(t, "chess")).prove(developer);
    await mail.take(CONTACT, /test key for chess/);
    await mail.whileBusy(async () => {
      await developer("POST", "/games/chess/submit", { note: "Try castling" });
      await refusalOf(OPERATOR, /chess awaits/);
      await broker.kill();
    });
    await broker.start();
    assert.match((await mail.take(OPERATOR, /chess awaits/)).text, /Try castling/);
  });
});
