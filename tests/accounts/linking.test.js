import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { mailFolderOf, mailedSecret } from "../support/accounts/mail-folder.js";
import { python, signInByApi, signInOnPage } from "../support/accounts/mail.js";
import { agree, cardOf, press, sees, startAccountPages } from "../support/accounts/pages.js";
import { DEVELOPER, signInToPortal } from "../support/accounts/portal.js";
import { startBroker } from "../support/broker.js";
import { PHONE, openDevice } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { shows } from "../support/pages/cast.js";
import { startSite } from "../support/site.js";

const EMAIL = "player@example.com";

test("the pages of a user's account", async (t) => {
  const { broker, mail, browser, base, open, faults } = await startAccountPages(t);
  const site = await startSite(t, { "/back": "<title>The game</title>" });
  const key = broker.createKey("quiz", site);
  const askForLink = (gameUserId) =>
    broker.call("POST", "/auth/account-link-token", key, {
      gameUserId,
      redirectUrl: `${site}/back?room=4`,
    });
  const outcomeOf = ({ linkToken }) =>
    broker.call("POST", "/auth/verify-link-token", key, { token: linkToken });
  const wayBack = ({ linkToken }) => `${site}/back?room=4&linkToken=${linkToken}`;

  const link = await askForLink("<b>7</b>");
  const phone = await open(PHONE, link.linkUrl);

  await t.test("a player signs in by mail, allows the link and returns to the game", async () => {
    await shows(phone, "h1", "Link your account to quiz");
    await shows(phone, ".origin", site);
    assert.equal(await phone.locator(".cautions").count(), 0);
    await assertAccessible(phone);

    await phone.getByLabel("Email address").fill("Player@Example.com");
    await press(phone, "Send me a code");
    const code = await mail.codeFor(EMAIL);
    await phone.getByLabel("Six-digit code").fill(code === "000000" ? "111111" : "000000");
    await shows(phone, "[role=alert]", /code is wrong/);
    await assertAccessible(phone);
    await phone.reload();
    await phone.getByLabel("Email address").fill(EMAIL);
    await press(phone, "I have a code already");
    await phone.getByLabel("Six-digit code").fill(`${code.slice(0, 3)} ${code.slice(3)}`);

    await shows(phone, ".shared", /user ID.*<b>7<\/b>.*email address.*notifications/);
    await assertAccessible(phone);
    assert.equal((await outcomeOf(link)).status, "pending");
    await press(phone, "Allow");
    await phone.waitForURL(wayBack(link));
    const { valid, gameUserId, email } = await outcomeOf(link);
    assert.deepEqual([valid, gameUserId, email], [true, "<b>7</b>", EMAIL]);
  });

  await t.test("someone else on that phone signs out, and declines", async () => {
    const second = await askForLink("8");
    await phone.goto(second.linkUrl);
    await sees(phone, `Signed in as ${EMAIL}`);
    await press(phone, "Not you?");
    await phone.getByLabel("Email address").waitFor();
    await press(phone, "Decline");
    await phone.waitForURL(wayBack(second));
    assert.equal((await outcomeOf(second)).status, "declined");
    await phone.goto(second.linkUrl);
    await shows(phone, "h1", "This link was declined");
  });

  await t.test("a link that is used, unknown or expired says so", async () => {
    await phone.goto(link.linkUrl);
    await shows(phone, "h1", "This link was used already");
    await assertAccessible(phone);
    await phone.goto(link.linkUrl.slice(0, -1));
    await shows(phone, "h1", "This link is not known");

    await phone.goto((await askForLink("9")).linkUrl);
    await phone.getByLabel("Email address").waitFor();
    const expire = `import sqlite3, sys
with sqlite3.connect(sys.argv[1]) as db:
    db.execute("UPDATE link_requests SET expires_at = expires_at - 1800000 WHERE game_user_id = '9'")`;
    execFileSync(python, ["-c", expire, join(broker.dataDir, "castbroker.db")]);
    await press(phone, "Decline");
    await shows(phone, "h1", "This link has expired");
    await assertAccessible(phone);
  });

  const app = await signInByApi(broker, mail, EMAIL);

  await t.test("the game's own page can neither frame these pages nor answer a link", async () => {
    const pending = await askForLink("10");
    const game = await openDevice(browser, PHONE, `${site}/back`);
    for (const url of [pending.linkUrl, `${base}/account`, `${base}/portal`]) {
      const refusal = game.waitForEvent("console", (line) => /frame-ancestors/.test(line.text()));
      const frame = (src) =>
        document.body.append(Object.assign(document.createElement("iframe"), { src }));
      await game.evaluate(frame, url);
      await refusal;
    }
    for (const answer of ["confirm", "decline"]) {
      const post = async ([url, bearer, token]) => {
        const headers = { authorization: `Bearer ${bearer}`, "content-type": "application/json" };
        return (
          await fetch(url, { method: "POST", headers, body: JSON.stringify({ token }) })
        ).json();
      };
      const url = `${base}/api/v1/auth/link-request/${answer}`;
      const reply = await game.evaluate(post, [url, app.sessionToken, pending.linkToken]);
      assert.equal(reply.error.code, "cross_site");
    }
    assert.equal((await outcomeOf(pending)).status, "pending");
  });

  await t.test("the account page removes a link and a device", async () => {
    const register = (device) =>
      broker.call("POST", "/notifications/register", app.sessionToken, device);
    await register({ platform: "ios", deviceToken: "ab".repeat(32), name: "<b>Tablet</b>" });
    const kept = await register({
      platform: "android",
      deviceToken: "fcm-token",
      topics: ["turn"],
    });
    await phone.goto(`${base}/account`);
    await signInOnPage(phone, mail, EMAIL);
    await sees(cardOf(phone, "Linked games"), "as <b>7</b>");
    await assertAccessible(phone);

    await press(phone, "Unlink quiz");
    await press(phone, "Cancel");
    assert.equal((await outcomeOf(link)).status, "linked");
    await press(phone, "Unlink quiz");
    await agree(phone, "Unlink");
    await sees(phone, "No game is linked.");
    assert.equal((await outcomeOf(link)).status, "unlinked");

    await press(phone, "Remove <b>Tablet</b>");
    await agree(phone, "Remove");
    await phone.getByText("<b>Tablet</b>").waitFor({ state: "detached" });
    const devices = await broker.call("GET", "/notifications/devices", app.sessionToken);
    assert.deepEqual(
      devices.map((it) => it.deviceId),
      [kept.deviceId],
    );
  });

  await t.test("signing out everywhere ends the other sign-ins, whose pages notice", async () => {
    const other = await open(PHONE, `${base}/account`);
    await signInOnPage(other, mail, EMAIL);
    const late = await other.context().newPage();
    await late.goto(`${base}/account`);
    await shows(late, "h1", "Your account");
    await press(late, "Sign out everywhere");
    await press(phone, "Sign out everywhere");
    await agree(phone, "Sign out");
    await phone.getByLabel("Email address").waitFor();
    await assert.rejects(broker.call("GET", "/auth/me", app.sessionToken), {
      code: "invalid_auth",
    });
    await press(other, "Remove Android device");
    await agree(other, "Remove");
    await shows(other, "[role=alert]", /sign-in has ended/);
    await agree(late, "Sign out");
    await shows(late, "[role=alert]", /no other device was signed out/);
  });

  await t.test("a broker with no mail server does not say that it sent anything", async (t) => {
    const bare = await startBroker(t);
    const page = await open(PHONE, `${bare.url}/account`);
    await page.getByLabel("Email address").fill(EMAIL);
    await press(page, "Send me a code");
    assert.match(await page.getByRole("status").textContent(), /sends no mail.*mail folder/);
    await page.getByLabel("Six-digit code").fill(await mailedSecret(bare, EMAIL));
    await sees(page, "No game is linked.");
    const developer = await signInToPortal(bare, mailFolderOf(bare), DEVELOPER);
    assert.equal((await developer("GET", "/me")).delivery, "folder");
  });

  await t.test("the account is deleted only once its address is typed", async () => {
    await signInOnPage(phone, mail, EMAIL);
    await press(phone, "Delete account");
    await press(phone, "Delete for good");
    await shows(phone, "[role=alert]", `To go on, type ${EMAIL}.`);
    await assertAccessible(phone);
    assert.equal((await signInByApi(broker, mail, EMAIL)).userId, app.userId);
    await phone.getByLabel("Type your email address").fill(EMAIL);
    await press(phone, "Delete for good");
    await shows(phone, "h1", "Your account is deleted");
    assert.notEqual((await signInByApi(broker, mail, EMAIL)).userId, app.userId);
  });

  assert.deepEqual(faults, []);
});
