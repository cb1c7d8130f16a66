// What the example games tell their players is true.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { gameOn, joinByPhone, shows } from "../support/pages/cast.js";
import { RTL_NAME, drawnOrder } from "../support/pages/direction.js";
import { SMALL_TV } from "../support/streams/cloud-game.js";

test("the examples", async (t) => {
  const browser = await startBrowser(t);

  async function start(t, command) {
    const broker = await startBroker(t, { command });
    t.after(() => Promise.all(browser.contexts().map((context) => context.close())));
    const [tvLink, phoneLink] = [await broker.link("TV"), await broker.link("Phone")];
    const join = (name) => joinByPhone(browser, phoneLink, { name });
    return { tv: await openDevice(browser, SMALL_TV, tvLink), tvLink, phoneLink, join };
  }

  await t.test("Thin Ice", async (t) => {
    const { tv, tvLink, phoneLink, join } = await start(t, ["demo"]);
    const host = await join(`${RTL_NAME}!`);
    const jay = await join("Jay");

    await t.test("keeps a name to itself", async () => {
      await shows(jay, "#advice", /starts the game/);
      await shows(await gameOn(tv), "#prompt", /presses Start/);
      // In the name's own direction, its last mark is on its left.
      const drawn = await drawnOrder(jay.locator("#advice"), [RTL_NAME, "!"]);
      assert.deepEqual(drawn, ["!", RTL_NAME]);
    });

    await t.test("calls nobody the host who has no Room button", async () => {
      await shows(host, "#headline", "You are the host");
      await host.goto("about:blank");
      await shows(jay, "#headline", "You start the game");
      assert.equal(await jay.getByRole("button", { name: "Room" }).isVisible(), false);
      await host.goto(phoneLink);
      await shows(host, "#headline", "You are the host");
    });

    await t.test("shows no round while the TV is gone, and goes on when it is back", async () => {
      await host.tap("#start");
      await shows(jay, "#headline", "Round 1 of 5");
      await tv.goto("about:blank");
      await shows(jay, "#headline", "Waiting for the TV");
      assert.equal(await jay.locator("#pad:visible, #score:visible, #start:visible").count(), 0);
      await tv.goto(tvLink);
      await shows(jay, "#headline", /^Round \d of 5/);
      await jay.locator("#pad").waitFor();
    });
  });

  await t.test("the quiz", async (t) => {
    const folder = fileURLToPath(new URL("../../examples/quiz", import.meta.url));
    const { tv, join } = await start(t, ["dev", folder]);
    const phone = await join(RTL_NAME);

    await t.test("keeps a name from changing places with its score", async () => {
      const game = await gameOn(tv);
      await shows(game, "output", /: 0/);
      assert.deepEqual(await drawnOrder(game.locator("output"), [RTL_NAME, "0"]), [RTL_NAME, "0"]);
    });

    await t.test("says on the phone that its TV has gone", async () => {
      await phone.getByRole("button", { name: "Start", exact: true }).tap();
      await phone.getByRole("button", { name: "Jupiter" }).waitFor();
      await tv.close();
      await phone.getByText("No TV is showing the game").waitFor();
    });
  });
});
