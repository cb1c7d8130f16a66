import assert from "node:assert/strict";
import { test } from "node:test";
import { startStage } from "../support/sdk/devices.js";

test("the SDK", async (t) => {
  const stage = await startStage(t);

  await t.test("carries messages to one or all, and state over a broker restart", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "relay", { framed: true });
    const other = await session.openPhone({ name: "Bob" });
    await tv.run((cast, id) => {
      cast.send("only you", id);
      cast.send("everyone");
      cast.setState({ round: 2 });
    }, phone.id);
    assert.deepEqual(await phone.events("message", 2), ["only you", "everyone"]);
    assert.deepEqual(await other.events("message", 1), ["everyone"]);

    await stage.broker.kill();
    await stage.broker.start();
    const late = await session.openPhone({ name: "Cy" });
    assert.deepEqual((await late.events("state", 1))[0], { round: 2 });
    await other.run((cast) => cast.leave());
    assert.deepEqual(await other.events("ended", 1), [{ reason: "left" }]);
    await tv.until((cast) => cast.players.map(({ name }) => name).join() === "Ann,Cy");
  });

  await t.test("takes state that was pushed while the screen was away, over its own", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "relay", { framed: true });
    await tv.run((cast) => cast.setState("the screen's"));
    await phone.events("state", 1);
    tv.wire.unplug();
    await session.call("POST", "/state", { data: "the server's" });
    tv.wire.plugIn();
    await tv.until((cast) => cast.state === "the server's");
    await tv.run((cast) => cast.send("after"));
    await phone.events("message", 1);
    assert.deepEqual(await phone.events("state"), ["the screen's", "the server's"]);
  });

  await t.test("keeps layouts over a reload, and sends them with the broker down", async (t) => {
    const { tv, phone } = await stage.pair(t, "direct");
    const setLayout = (type) =>
      tv.run((cast, type) => cast.setLayout({ controls: [{ type }] }), type);
    const showing = (type) =>
      phone.until((cast, type) => cast?.layout?.controls[0].type === type, type);
    await setLayout("dpad");
    await tv.page.reload();
    await phone.page.reload();
    await showing("dpad");

    await phone.onPath("direct");
    tv.wire.unplug();
    await tv.until((cast) => cast.status === "reconnecting");
    await setLayout("swipe");
    await showing("swipe");
  });

  await t.test("refuses bad input where it is sent, and carries on", async (t) => {
    const { tv, phone } = await stage.pair(t, "relay");
    const halfAnEmoji = "🎲"[0];
    for (const inputType of ["", 7, "é".repeat(65), halfAnEmoji]) {
      await assert.rejects(
        phone.run((cast, inputType) => cast.send(inputType), inputType),
        /TypeError: inputType must be/,
      );
    }
    await assert.rejects(
      phone.run((cast) => cast.send("press", "é".repeat(9000))),
      /RangeError.*the limit is 16384/,
    );
    await phone.run((cast, text) => cast.send("é".repeat(64), text), halfAnEmoji);
    await phone.press(1);
    assert.deepEqual(await tv.pressesThrough(1), [1]);
    assert.equal((await tv.events("input")).length, 2);
  });

  await t.test("refuses a message or state that the broker would not take", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "relay");
    for (const screen of [tv, await session.openReceiver()]) {
      for (const method of ["send", "setState"]) {
        await assert.rejects(
          screen.run((cast, method) => cast[method]("é".repeat(131_000)), method),
          /RangeError.*the limit is 262000/,
        );
      }
    }
    await tv.run((cast, id) => cast.send("x".repeat(262_000 - 2), id), phone.id);
    await phone.until(() => window.log.some(({ value }) => value?.length === 262_000 - 2));
  });

  await t.test("measures each player's round trip, and shows it in the overlay", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "direct", { phone: { name: "<b>Ann" } });
    const far = await session.openPhone({
      name: "Bob",
      carry: (deliver) => setTimeout(deliver, 40),
      prepare: (page) => page.addInitScript(() => delete window.RTCPeerConnection),
    });
    await far.onPath("relay");
    assert.ok((await far.run((cast) => cast.rtt)) >= 75);
    assert.ok((await tv.until((cast) => cast.players[1].rtt)) >= 75);

    for (const device of [tv, phone]) {
      await device.run((cast) => void (window.hideOverlay = window.showOverlay(cast)));
      const rows = device.page.locator(".castbroker-overlay div");
      await rows.filter({ hasText: /^direct +[\d.]+ ms +<b>Ann$/ }).waitFor();
    }
    await tv.page.getByText(/^relay +\d+ ms +Bob$/).waitFor();
    far.wire.unplug();
    await tv.page.getByText(/^away +Bob$/).waitFor();
    await tv.run(() => window.hideOverlay());
    assert.equal(await tv.page.locator(".castbroker-overlay").count(), 0);
  });
});
