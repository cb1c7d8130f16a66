// A review says who wrote what, and an approval is of what the operator saw.
import assert from "node:assert/strict";
import { test } from "node:test";
import { signInOnPage } from "../support/accounts/mail.js";
import { agree, cardOf, press, sees, startAccountPages } from "../support/accounts/pages.js";
import {
  CONTACT,
  DEVELOPER,
  OPERATOR,
  PORTAL_FLAGS,
  signInToPortal,
  startDomain,
  testKeyIn,
} from "../support/accounts/portal.js";
import { command } from "../support/broker.js";
import { PHONE } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { shows } from "../support/pages/cast.js";

test("a game's review", async (t) => {
  const { broker, mail, base, open, faults } = await startAccountPages(t, PORTAL_FLAGS);
  const developer = await signInToPortal(broker, mail, DEVELOPER);
  const operator = await signInToPortal(broker, mail, OPERATOR);
  const page = await open(PHONE, `${base}/portal`);
  await signInOnPage(page, mail, OPERATOR);

  /** A new game, which has been submitted. */
  async function submit(t, gameId) {
    const domain = await startDomain(t, gameId);
    await domain.prove(developer);
    const key = testKeyIn(await mail.take(CONTACT, new RegExp(`test key for ${gameId}`)));
    await developer("POST", `/games/${gameId}/submit`, {});
    const read = () => operator("GET", `/games/${gameId}`);
    return { ...domain, key, read };
  }

  await t.test("approves nothing that changed while its page was open", async (t) => {
    const { prove, read } = await submit(t, "quiz");
    await page.goto(`${base}/portal#game=quiz`);
    await press(page, "Approve Quiz Night");
    await page.getByLabel("Note for").fill("Good questions");
    await prove(developer, { name: "Official Bank Quiz" });
    await agree(page, "Approve");
    assert.equal((await read()).review, "submitted");
    await shows(page, "dialog", /Nothing was approved.*Good questions/);
    await assertAccessible(page);
    await press(page, "Close");
    await shows(page, "h1", "Official Bank Quiz");

    await press(page, "Approve Official Bank Quiz");
    await page.getByLabel("Note for").fill("Good questions");
    await agree(page, "Approve");
    await sees(cardOf(page, "Review"), "Certified");

    await prove(developer, { name: "Another Quiz" });
    await page.reload();
    await sees(cardOf(page, "Review"), "In review");
    await shows(page, "blockquote", /^The operator's noteGood questions$/);
  });

  await t.test("takes the revision on the command line too", async (t) => {
    const { prove, read } = await submit(t, "chess");
    const { revision } = await read();
    await page.goto(`${base}/portal#game=chess`);
    await sees(cardOf(page, "Review"), `Revision ${revision} ·`);
    await prove(developer, { version: "2.0.0" });
    const flags = ["--game", "chess", "--data-dir", broker.dataDir];
    const approve = (seen) => command("games", "approve", ...flags, "--revision", `${seen}`);
    assert.throws(() => approve(revision), { status: 1 });
    assert.equal((await read()).review, "submitted");
    approve((await read()).revision);
    assert.equal((await read()).review, "approved");

    const approved = (await read()).revision;
    command("games", "edit", ...flags, "--name", "Chess Club");
    await mail.takeSaying(CONTACT, /now called Chess Club/);
    const reject = () => command("games", "reject", ...flags, "--revision", `${approved}`);
    assert.throws(reject, /has changed/);
  });

  await t.test("keeps and mails the note of a second Reject", async (t) => {
    const { read } = await submit(t, "darts");
    await operator("POST", "/games/darts/reject", { note: "The TV stays dark" });
    await operator("POST", "/games/darts/reject", { note: "There is no sound either" });
    const { note, noteBy } = await read();
    assert.deepEqual([note, noteBy], ["There is no sound either", "operator"]);
    await mail.takeSaying(CONTACT, /There is no sound either/);
  });

  await t.test("tells a player who links that the game was rejected", async (t) => {
    const { key, site } = await submit(t, "golf");
    await operator("POST", "/games/golf/reject", {});
    const request = { gameUserId: "7", redirectUrl: site };
    const { linkUrl } = await broker.call("POST", "/auth/account-link-token", key, request);
    await page.goto(linkUrl);
    const cautions = await page.locator(".cautions").textContent();
    assert.match(cautions, /Rejected/);
    assert.doesNotMatch(cautions, /Not reviewed/);
  });

  await t.test("tells both sides of a new name, and of a new owner", async (t) => {
    const { prove } = await submit(t, "pool");
    await prove(developer, { name: "Pool Shark" });
    for (const reader of [OPERATOR, CONTACT]) await mail.takeSaying(reader, /Pool Shark/);

    await mail.take(OPERATOR, /pool awaits/);
    const buyer = await signInToPortal(broker, mail, "buyer@example.com");
    await prove(buyer, { contact: "new-team@example.com" });
    for (const reader of [OPERATOR, CONTACT, "new-team@example.com"]) {
      await mail.takeSaying(reader, /pool[^]*(owner|belongs)/);
    }
  });

  assert.deepEqual(faults, []);
});
