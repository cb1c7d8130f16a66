import assert from "node:assert/strict";
import { test } from "node:test";
import { linkUser } from "../support/accounts/links.js";
import { signInOnPage } from "../support/accounts/mail.js";
import { agree, press, sees, startAccountPages } from "../support/accounts/pages.js";
import {
  CONTACT,
  DEVELOPER,
  PORTAL_FLAGS,
  signInToPortal,
  startDomain,
  testKeyIn,
} from "../support/accounts/portal.js";
import { command } from "../support/broker.js";
import { PHONE } from "../support/browsers/chromium.js";
import { assertAccessible } from "../support/pages/axe.js";
import { shows } from "../support/pages/cast.js";
import { openSocket } from "../support/rooms/socket.js";
import { until } from "../support/wait.js";

test("deleting a game", async (t) => {
  const { broker, mail, base, open, faults } = await startAccountPages(t, PORTAL_FLAGS);
  const developer = await signInToPortal(broker, mail, DEVELOPER);
  const stranger = await signInToPortal(broker, mail, "stranger@example.com");

  /** A game that is in use: it has a screen, a stream, a link and a webhook. */
  async function startPlaying(gameId) {
    const { site, prove } = await startDomain(t, gameId);
    await prove(developer);
    const key = testKeyIn(await mail.take(CONTACT, /test key/));
    const session = await broker.call("POST", "/cast/session", key, { gameId, gameUrl: site });
    const screen = await openSocket(t, session.socketUrl, session.receiverToken);
    const stream = await broker.call("POST", "/stream/session", key, { renderer: "native" });
    const user = await linkUser(broker, key, { gameUserId: "7", redirectUrl: site });
    await broker.call("POST", "/webhooks", key, { url: `${site}/hook` });
    const creator = await broker.call("POST", "/stream/token", key, {});
    const links = () => broker.call("GET", "/auth/linked-accounts", user.sessionToken);

    async function assertWhole() {
      assert.equal((await broker.call("GET", "/webhooks", key)).length, 1);
      assert.deepEqual([(await links()).length, screen.readyState], [1, screen.OPEN]);
    }
    async function assertGone() {
      await assert.rejects(broker.call("GET", "/webhooks", key), { code: "invalid_api_key" });
      await assert.rejects(developer("GET", `/games/${gameId}`), { code: "game_not_found" });
      assert.deepEqual(await links(), []);
      await screen.take("ended");
      await until("the stream to go", () =>
        broker.call("GET", `/stream/session/${stream.sessionId}`, stream.sessionToken).then(
          ({ status }) => status === "terminated",
          ({ status }) => [401, 404, 410].includes(status),
        ),
      );
    }
    return { assertWhole, assertGone, streamToken: creator.sessionToken };
  }
  const [quiz, chess] = [await startPlaying("quiz"), await startPlaying("chess")];

  await t.test("is refused to another developer", async () => {
    await assert.rejects(stranger("DELETE", "/games/quiz"), { code: "game_not_found" });
    await quiz.assertWhole();
  });

  await t.test("says what goes, takes the game's id, and leaves other games", async () => {
    const page = await open(PHONE, `${base}/portal#game=quiz`);
    await signInOnPage(page, mail, DEVELOPER);
    await press(page, "Delete game");
    await shows(page, "dialog", /keys.*sessions and streams.*unlinked.*webhooks.*figures.*undone/);
    await page.getByLabel("Type “quiz”").fill("chess");
    await press(page, "Delete for good");
    await shows(page, "[role=alert]", "To go on, type “quiz”.");
    await assertAccessible(page);
    await quiz.assertWhole();

    await page.getByLabel("Type “quiz”").fill("quiz");
    await agree(page, "Delete for good");
    await shows(page, "h1", "Games");
    await sees(page, "chess ·");
    assert.equal(await page.getByText("quiz ·").count(), 0);
    await quiz.assertGone();
    await chess.assertWhole();
  });

  await t.test("leaves nothing to whoever takes its id", async (t) => {
    await (await startDomain(t, "quiz")).prove(stranger);
    const key = testKeyIn(await mail.take(CONTACT, /test key/));
    assert.deepEqual(await broker.call("GET", "/webhooks", key), []);
    const link = await broker.call("POST", "/auth/verify-link-token", key, { gameUserId: "7" });
    const { hours } = await stranger("GET", "/games/quiz/usage?environment=test");
    const { origins, keys, revision } = await stranger("GET", "/games/quiz");
    assert.deepEqual([link.valid, origins.length, keys.length], [false, 1, 1]);
    const used = hours.filter((hour) => hour.sessions + hour.streams + hour.renderMinutes > 0);
    assert.deepEqual(used, []);
    assert.equal(revision, 2, "an approval of the deleted game must not fit this one");
    const streaming = broker.call("POST", "/stream/session", quiz.streamToken, {
      renderer: "native",
    });
    await assert.rejects(streaming, { code: "invalid_auth" });
  });

  await t.test("works from the command line, which wants --yes", async () => {
    const words = ["games", "delete", "--game", "chess", "--data-dir", broker.dataDir];
    assert.throws(() => command(...words), /--yes/);
    await chess.assertWhole();
    command(...words, "--yes");
    await chess.assertGone();
  });

  assert.deepEqual(faults, []);
});
