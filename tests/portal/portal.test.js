import assert from "node:assert/strict";
import { test } from "node:test";
import { axisTop, inSteps, percentile } from "../../receiver/portal/statistics.js";
import { signInOnPage } from "../support/accounts/mail.js";
import { agree, cardOf, press, sees, startAccountPages } from "../support/accounts/pages.js";
import { CONTACT, DEVELOPER, OPERATOR, PORTAL_FLAGS } from "../support/accounts/portal.js";
import { PHONE, TV } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { joinByPhone, shows } from "../support/pages/cast.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

const NAME = "<b>Quiz</b> Night";

test("the charts' arithmetic", () => {
  const hours = [{ roundTrips: [0, 50, 0, 0] }, { roundTrips: [0, 0, 44, 6] }];
  assert.deepEqual([percentile(hours, 0.5), percentile(hours, 0.95)], [1, 3]);
  assert.equal(percentile([{ roundTrips: [0, 0] }], 0.5), -1);
  assert.deepEqual([0, 3, 10, 11, 850].map(axisTop), [2, 4, 10, 20, 1000]);
  const fromTen = Array.from({ length: 30 }, (_, hour) => ({
    at: new Date(2026, 0, 15, 22 + hour),
  }));
  assert.deepEqual(
    inSteps(fromTen, 24).map((step) => step.length),
    [2, 24, 4],
  );
});

test("a game is certified in the portal", async (t) => {
  const flags = [...PORTAL_FLAGS, "--ping-interval", "200ms"];
  const { broker, mail, browser, base, open, faults } = await startAccountPages(t, flags);
  const served = {};
  const site = await startSite(t, served);
  const publish = (text) => (served["/.well-known/opengame-association.json"] = text);
  const createSession = (key) =>
    broker.call("POST", "/cast/session", key, { gameId: "quiz", gameUrl: site });

  const page = await open(TV, `${base}/account`);
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  async function copied(label) {
    await press(page, label);
    await sees(page, "Copied");
    return page.evaluate(() => navigator.clipboard.readText());
  }
  async function takeNewKey() {
    const key = await copied("Copy key");
    await assertAccessible(page);
    await press(page, "Done");
    await sees(cardOf(page, "Keys"), idOf(key));
    assert.ok(!(await page.content()).includes(key));
    return key;
  }
  const idOf = (key) => key.slice(0, -32);
  let testKey;

  await t.test("a player's sign-in does not open it", async () => {
    await signInOnPage(page, mail, DEVELOPER);
    await page.goto(`${base}/portal`);
    await shows(page, "h1", "Developer portal");
    await assertAccessible(page);
    await signInOnPage(page, mail, DEVELOPER);
    await sees(page, "No games yet");
    assert.equal(await cardOf(page, "Review queue").count(), 0);
    await assertAccessible(page);
  });

  await t.test(
    "a wrong file's problems are listed, and the right one gets a key by mail",
    async () => {
      await page.getByLabel("The game's domain").fill("*.example.com");
      await press(page, "Add domain");
      await shows(page, "[role=alert]", "Domain must be one such as game.example.com.");
      await page.getByLabel("The game's domain").fill(site);
      await press(page, "Add domain");
      await page.getByLabel("Name, as players see it").fill(NAME);
      await page.getByLabel("App ID").fill("quiz");
      await page.getByLabel("Contact").fill(CONTACT);
      const file = await copied("Copy file");

      await press(page, "Check the file");
      await shows(page, ".findings li", /answered 404/);
      publish(
        JSON.stringify({
          ...JSON.parse(file),
          version: undefined,
          features: ["<b>"],
          verification: "old",
        }),
      );
      await press(page, "Check the file");
      await shows(
        page,
        ".findings",
        /^3 problems.*version is missing.*has "<b>".*verification is "old"/,
      );
      await assertAccessible(page);

      publish(file);
      await press(page, "Check the file");
      await shows(page, "h1", "Domain verified");
      await assertAccessible(page);
      [testKey] = /cb_test_\w+/.exec((await mail.take(CONTACT, /test key/)).text);
      await page.getByRole("link", { name: "Open the game" }).click();
      await shows(page, "h1", NAME);
      await sees(cardOf(page, "Keys"), idOf(testKey));
    },
  );

  await t.test("the mailed key works, and the charts show what it does", async () => {
    await createSession(testKey);
    const { joinUrl } = await createSession(testKey);
    const phone = await joinByPhone(browser, joinUrl);
    const chart = (name) => page.getByRole("figure", { name, exact: true });
    const headline = (name) => chart(name).locator("figcaption strong");
    await until("a round trip to be charted", async () => {
      await press(page, "Refresh");
      return /^p50 ≤ \d+ ms · p95/.test(await headline("Latency").textContent());
    });
    await phone.close();
    assert.equal(await headline("Sessions").textContent(), "2");
    assert.equal(await headline("Players").textContent(), "1");
    await sees(cardOf(page, "Running now"), "Sessions: 2 of");
    assert.equal(await cardOf(page, "Running now").locator("tbody tr").count(), 2);
    await assertAccessible(page);

    await page.getByLabel("30 d").check();
    await sees(chart("Sessions"), "Each bar is a day");
    assert.notEqual(await chart("Sessions").locator(".series rect").count(), 0);
    await chart("Sessions").getByRole("img").press("Home");
    await shows(chart("Sessions"), "[aria-live]", /: 0$/);
    await page.getByLabel("Live", { exact: true }).check();
    await sees(chart("Latency"), "No pings");
    await sees(page, "Nobody is playing now.");
    assert.equal(await chart("Sessions").locator(".series rect").count(), 0);
  });

  await t.test("a player who links to it is told that it is an unreviewed test", async () => {
    const request = { gameUserId: "7", redirectUrl: site };
    const { linkUrl } = await broker.call("POST", "/auth/account-link-token", testKey, request);
    const tab = await page.context().newPage();
    await tab.goto(linkUrl);
    await shows(tab, "h1", `Link your account to ${NAME}`);
    await shows(tab, ".cautions", /Test game.*Not reviewed/);
    await assertAccessible(tab);
    await tab.close();
  });

  await t.test("the operator rejects it, then approves it, which unlocks live keys", async () => {
    async function sayWithNote(onPage, button, yes, note) {
      await press(onPage, button);
      await onPage.getByLabel("Note for").fill(note);
      await agree(onPage, yes);
    }
    assert.ok(await page.getByRole("button", { name: "Create live key" }).isDisabled());
    await sayWithNote(page, "Submit for review", "Submit", "Try <b>two</b> phones");
    await sees(page, "In review");

    const operator = await open(PHONE, `${base}/portal`);
    await signInOnPage(operator, mail, OPERATOR);
    await sees(cardOf(operator, "Review queue"), "Try <b>two</b> phones");
    await assertAccessible(operator);
    await sayWithNote(operator, `Reject ${NAME}`, "Reject", "The <b>TV</b> stays dark");
    await sees(operator, "No game awaits review.");
    await page.reload();
    await sees(cardOf(page, "Review"), "The <b>TV</b> stays dark");
    await assertAccessible(page);

    await sayWithNote(page, "Submit for review", "Submit", "");
    await operator.reload();
    await sayWithNote(operator, `Approve ${NAME}`, "Approve", "");
    await page.reload();
    await press(page, "Create live key");
    const liveKey = await takeNewKey();
    assert.match(liveKey, /^cb_live_/);
    await createSession(liveKey);
  });

  await t.test("a rotated key works through its grace, and a revoked one stops", async () => {
    await press(page, `Rotate ${idOf(testKey)}`);
    await page.getByLabel("The old key goes on working").selectOption("For a day");
    await agree(page, "Rotate");
    const newKey = await takeNewKey();
    await sees(page, "Works until");
    await createSession(testKey);
    await press(page, `Revoke ${idOf(testKey)}`);
    await agree(page, "Revoke");
    await sees(page, "1 revoked key");
    await assert.rejects(createSession(testKey), { code: "invalid_api_key" });
    await createSession((testKey = newKey));
  });

  await t.test("origins are removed and added", async () => {
    await press(page, `Remove ${site}`);
    await agree(page, "Remove");
    await sees(page, "With no origin");
    await assert.rejects(createSession(testKey), { code: "origin_not_allowed" });
    await page.getByLabel("Another origin").fill(`${site}/play`);
    await press(page, "Add origin");
    await sees(cardOf(page, "Origins"), site);
    await createSession(testKey);
    await assertAccessible(page);
  });

  await t.test("closed sign-ups are explained, and leave the game", async () => {
    await broker.kill("SIGTERM");
    await page.getByRole("link", { name: "All games" }).click();
    await shows(page, "h1", "That did not load");
    broker.args.push("--close-signups");
    await broker.start();
    await press(page, "Try again");
    await sees(page, "Sign-ups are closed");
    await sees(cardOf(page, "Your games"), NAME);
    assert.equal(await page.getByLabel("The game's domain").count(), 0);
    await assertAccessible(page);
  });

  await t.test("only the portal deletes a developer's account, and its keys live on", async () => {
    async function deleteAccountAt(path) {
      await page.goto(`${base}${path}`);
      await press(page, "Delete account");
      await page.getByLabel("Type your email address").fill(DEVELOPER);
      await press(page, "Delete for good");
    }
    await deleteAccountAt("/account");
    await shows(page, "[role=alert]", /owns games in the developer portal/);
    await page.reload();
    await shows(page, "h1", "Your account");
    await press(page, "Sign out everywhere");
    await agree(page, "Sign out");
    await deleteAccountAt("/portal");
    await shows(page, "h1", "Your account is deleted");
    await createSession(testKey);
  });

  assert.deepEqual(faults, []);
});
