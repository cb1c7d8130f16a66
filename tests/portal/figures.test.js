// What the portal counts is so now.
import assert from "node:assert/strict";
import { test } from "node:test";
import { linkUser } from "../support/accounts/links.js";
import { signInOnPage } from "../support/accounts/mail.js";
import { cardOf, press, startAccountPages } from "../support/accounts/pages.js";
import { OPERATOR, PORTAL_FLAGS, signInToPortal } from "../support/accounts/portal.js";
import { command } from "../support/broker.js";
import { PHONE } from "../support/browsers/chromium.js";
import { startExpo } from "../support/push/expo.js";
import { ORIGIN, QUIZ, openRoom, startGame } from "../support/rooms/quiz.js";
import { until } from "../support/wait.js";

const POLL_MS = 10_000;

test("a game's figures", async (t) => {
  const expo = await startExpo(t);
  const flags = [...PORTAL_FLAGS, ...expo.args];
  const { broker, mail, base, open, faults } = await startAccountPages(t, flags);
  const key = broker.createKey("quiz", ORIGIN);
  const operator = await signInToPortal(broker, mail, OPERATOR);
  const page = await open(PHONE, "about:blank");
  await page.clock.install();
  await page.goto(`${base}/portal#game=quiz`);
  await signInOnPage(page, mail, OPERATOR);
  const running = cardOf(page, "Running now");
  await running.waitFor();

  /** Lets the page poll until `probe` is met. */
  const polled = (what, probe) =>
    until(what, async () => {
      if (await probe()) return true;
      const answered = page.waitForResponse("**/sessions?*");
      await page.clock.fastForward(POLL_MS);
      await answered;
    });
  const says = (words) => polled(words, async () => (await running.textContent()).includes(words));

  await t.test("count the screens and players that are there now", async (t) => {
    const { session, seat } = await openRoom(broker, key);
    const rowIs = (...cells) =>
      polled(`the row ${cells}`, async () => {
        const shown = await running.locator("td").allTextContents();
        return cells.every((cell, index) => shown[index] === cell);
      });
    await rowIs("Awaiting a screen");
    const { screen, player } = await startGame(t, session, seat);
    await rowIs("On a screen", "1", "1");
    player.terminate();
    await rowIs("On a screen", "0", "1");
    screen.terminate();
    await rowIs("No screen now", "0", "1");
  });

  await t.test("keep their reader's place, and go on changing under the focus", async () => {
    const createSession = () => broker.call("POST", "/cast/session", key, QUIZ);
    for (let count = 1; count < 20; count++) await createSession();
    await says("Sessions: 20 of");
    const table = running.getByRole("group", { name: "Sessions" });
    const place = () => table.evaluate((it) => [it.scrollLeft, it.scrollTop, window.scrollY]);
    await table.scrollIntoViewIfNeeded();
    await table.evaluate((it) => it.scrollTo(60, 150));
    const before = await place();
    assert.deepEqual(before.slice(0, 2), [60, 150]);
    await createSession();
    await says("Sessions: 21 of");
    assert.deepEqual(await place(), before);

    await table.focus();
    await createSession();
    await says("Sessions: 22 of");
    assert.ok(await table.evaluate((it) => it === document.activeElement));

    const chart = page.getByRole("figure", { name: "Sessions", exact: true });
    await chart.getByText("Show as a table").click();
    await press(page, "Refresh");
    await chart.locator("figcaption strong").getByText("22").waitFor();
    assert.ok(await chart.locator("table").isVisible());
  });

  await t.test("count the streams beyond those that are listed", async () => {
    const flags = ["--game", "quiz", "--max-streams", "200", "--data-dir", broker.dataDir];
    command("games", "edit", ...flags);
    for (let count = 0; count < 105; count++) {
      await broker.call("POST", "/stream/session", key, { renderer: "native" });
    }
    assert.equal((await operator("GET", "/games/quiz/sessions")).streamCount, 105);
    await says("Streams: 105 of 200 (the newest 100 are listed)");
  });

  await t.test("count each notification that reached a device, once", async () => {
    const recipient = { gameUserId: "7" };
    const user = await linkUser(broker, key, { ...recipient, redirectUrl: ORIGIN });
    async function sendUntil(status) {
      const notification = { type: "turn", title: "Your turn", body: "Round 3" };
      const request = { recipient, notification };
      const { id } = await broker.call("POST", "/notifications/send", key, request);
      await until(`it to be ${status}`, async () => {
        const report = await broker.call("GET", `/notifications/status/${id}`, key);
        return [report, ...report.devices].every((it) => it.status === status);
      });
    }
    await sendUntil("failed");
    const tokens = [expo.newToken({}), expo.newToken({})];
    for (const deviceToken of tokens) {
      const device = { deviceToken, platform: "ios" };
      await broker.call("POST", "/notifications/register", user.sessionToken, device);
      expo.trouble(deviceToken, { ticket: "MessageTooBig" });
    }
    await sendUntil("failed");
    await sendUntil("delivered");
    const { hours } = await operator("GET", "/games/quiz/usage?hours=2");
    assert.equal(hours[0].notifications + hours[1].notifications, 1);
  });

  assert.deepEqual(faults, []);
});
