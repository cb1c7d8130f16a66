import assert from "node:assert/strict";
import { test } from "node:test";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import {
  gameOn,
  joinByPhone,
  received,
  shows,
  startRecorder,
  submitJoin,
} from "../support/pages/cast.js";
import { tapButton } from "../support/pages/controller.js";
import { openSocket } from "../support/rooms/socket.js";
import { pairingCodeOn } from "../support/tv/receiver.js";
import { until } from "../support/wait.js";

test("a host runs the room from a phone", async (t) => {
  const { broker, key, createSession } = await startRecorder(t);
  const session = await createSession({ firstPlayerHosts: true, maxPlayers: 2, audience: true });
  const browser = await startBrowser(t);
  const host = await joinByPhone(browser, session.joinUrl, { name: "Red Fox" });
  const guest = await openDevice(browser, PHONE, session.joinUrl);
  const read = () => broker.call("GET", `/cast/session/${session.sessionId}`, key);
  const roomHas = (field, value) =>
    until(`${field} to be ${value}`, async () => (await read()).room[field] === value);
  const flip = (name) => host.getByRole("switch", { name }).tap();
  let tv, game, watcher;
  await tapButton(host, "Room");

  await t.test("adds a TV by its code, once for a double tap", async () => {
    await shows(host, "#no-tv", /No TV is showing the game/);
    tv = await openDevice(browser, TV, `${broker.url}/tv`);
    const code = await pairingCodeOn(tv);
    await host.getByLabel("Code on the TV", { exact: true }).fill("AAAAAA");
    await tapButton(host, "Add");
    await shows(host, ".cb-failed", /No TV shows that code/);
    await host.getByLabel("Code on the TV", { exact: true }).fill(` ${code.toLowerCase()}–`);
    const requests = [];
    await host.route("**/screens", (route) => requests.push(route));
    for (let tap = 0; tap < 2; tap++) await tapButton(host, "Add");
    await (await until("the request", () => requests[0])).continue();
    game = await gameOn(tv);
    await host.locator("#no-tv:empty").waitFor({ state: "attached" });
    assert.deepEqual([requests.length, await host.locator(".cb-failed").count()], [1, 0]);
    await host.unroute("**/screens");
  });

  await t.test("sees who is away, and cannot make them the host", async () => {
    const path = `/cast/session/${session.sessionId}/players`;
    const seat = await broker.call("POST", path, key, { name: "Ghost" });
    (await openSocket(t, seat.socketUrl, seat.sessionToken)).close();
    await shows(host, ".cb-panel .cb-faint", "2 of 2 seats taken (1 away)");
    assert.equal(await host.getByRole("button", { name: "Make host: Ghost" }).count(), 0);
    await broker.call("DELETE", `${path}/${seat.playerId}`, key);
    await shows(host, ".cb-panel .cb-faint", "1 of 2 seats taken");
  });

  await t.test("locks and opens it", async () => {
    await flip("Lock the room");
    await roomHas("locked", true);
    await submitJoin(guest, { name: "<i>Jay</i>" });
    await shows(guest, "#problem", /locked/);
    await flip("Lock the room");
    await roomHas("locked", false);
  });

  await t.test("sets and removes a password", async () => {
    await host.getByLabel("New password").fill("open sesame");
    await tapButton(host, "Set");
    await roomHas("hasPassword", true);
    await submitJoin(guest, {});
    await shows(guest, "#problem", /has a password/);
    await guest.keyboard.type("open barley\n");
    await shows(guest, "#problem", /not the password/);
    await guest.fill("#password", "open sesame");
    await submitJoin(guest, {});
    await shows(guest, "#connection", "Connected");
    assert.equal(await guest.isVisible(".cb-room"), false);

    await shows(host, ".cb-panel li bdi", "<i>Jay</i>");
    await tapButton(host, "Remove the password");
    await roomHas("hasPassword", false);
  });

  await t.test(
    "hides and renews the code, and a phone that scans again keeps its seat",
    async () => {
      await flip("Hide the code");
      await roomHas("codeHidden", true);
      await tapButton(host, "New code");
      await shows(host, ".cb-outcome", /old code no longer works/);
      const { joinCode, joinUrl, players } = await read();
      assert.notEqual(joinCode, session.joinCode);
      await shows(host, ".cb-code", joinCode);
      await host.locator(`.cb-qr[src$="${joinCode}"]`).evaluate((image) => image.decode());

      await guest.goto(joinUrl);
      await submitJoin(guest, { name: "Another name" });
      await shows(guest, "h1#name", "<i>Jay</i>");
      await shows(host, ".cb-panel .cb-faint", "2 of 2 seats taken");
      assert.equal((await read()).players[1].playerId, players[1].playerId);
    },
  );

  await t.test("removes a player, whose seat goes to the audience", async () => {
    watcher = await joinByPhone(browser, (await read()).joinUrl, { name: "Late Owl" });
    await shows(watcher, "#wait", /next free seat is yours/);
    assert.equal(await watcher.locator("[data-button]").count(), 0);
    await shows(host, ".cb-panel .cb-faint", /1 in the audience/);

    await tapButton(host, "Remove <i>Jay</i>");
    await tapButton(host, "Cancel");
    await tapButton(host, "Remove <i>Jay</i>");
    assert.equal((await read()).players[1].name, "<i>Jay</i>");
    await tapButton(host, "Yes, remove");
    await shows(guest, "#notice h1", "You were removed");
    await watcher.tap("[data-button=a]");
    await received(game, { id: "a", pressed: true });
    assert.equal(await watcher.isVisible("#audience"), false);
  });

  await t.test("disconnects the TV, and every phone says that there is none", async () => {
    await tapButton(host, "Disconnect all TVs");
    await tapButton(host, "Yes, disconnect");
    await shows(watcher, "#no-tv", /No TV is showing the game/);
    assert.deepEqual((await read()).screens, []);
  });

  await t.test("is told when a change fails, and sees it undone", async () => {
    await broker.kill();
    await flip("Lock the room");
    await shows(host, ".cb-failed", /cannot be reached/);
    assert.equal(await host.getByRole("switch", { name: "Lock the room" }).isChecked(), false);
    await broker.start();
    for (const phone of [host, watcher]) await shows(phone, "#connection", "Connected");
  });

  await t.test("hands over to a player, who ends the game", async () => {
    await tapButton(host, "Make host: Late Owl");
    await tapButton(host, "Yes, hand over");
    for (const part of [".cb-panel", ".cb-room"])
      await host.locator(part).waitFor({ state: "hidden" });
    await tapButton(watcher, "Room");
    await shows(watcher, ".cb-code", (await read()).joinCode);
    await tapButton(watcher, "End the game for everyone");
    await tapButton(watcher, "Yes, end it");
    for (const phone of [host, watcher]) await shows(phone, "#notice h1", "The game has ended");
  });
});
