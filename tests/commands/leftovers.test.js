// `castbroker dev` on one game after another, in the same browsers.
import assert from "node:assert/strict";
import { utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { codeOn, gameOn, joinByPhone, shows, submitJoin } from "../support/pages/cast.js";
import { SMALL_TV } from "../support/streams/cloud-game.js";
import { freePort, scratchFolder } from "../support/system.js";

/** A game whose files were last changed in `year`. Its heading has its name, and what it found saved. */
function writeGame(t, name, year, script = "") {
  const folder = scratchFolder(t);
  const files = {
    "index.html": `<h1></h1><script type="module" src="game.js"></script>`,
    "game.js": `import { connectScreen } from "/sdk/screen.js";
      const screen = connectScreen();
      screen.on("ready", () => {
        const found = [localStorage.saved, screen.state].map((it) => it ?? "nothing");
        document.querySelector("h1").textContent = "${name}: " + found.join(", ");
        localStorage.saved = "${name}'s save";
        ${script}
      });`,
  };
  for (const [file, text] of Object.entries(files)) {
    writeFileSync(join(folder, file), text);
    utimesSync(join(folder, file), new Date(year, 0), new Date(year, 0));
  }
  return folder;
}

test("nothing of one game shows in another", async (t) => {
  const declare = `screen.setState("a state");
    screen.setLayout({ controls: [{ type: "button", id: "honk", label: "Honk" }] });`;
  const [newer, older] = [writeGame(t, "Newer", 2020, declare), writeGame(t, "Older", 2010)];
  const broker = await startBroker(t, { command: ["dev", newer] });
  const browser = await startBrowser(t);
  const tv = await openDevice(browser, SMALL_TV, await broker.link("TV"));
  const phone = await joinByPhone(browser, await broker.link("Phone"));
  await phone.getByRole("button", { name: "Honk" }).waitFor();

  /** Gives the heading of the game that the TV then shows. */
  async function develop(...args) {
    await tv.goto("about:blank");
    await broker.kill("SIGTERM");
    broker.command = ["dev", ...args];
    await broker.start();
    await tv.goto(await broker.link("TV"));
    return (await gameOn(tv)).locator("h1:not(:empty)").textContent();
  }

  await t.test("not its files, its saves, its state or its controls", async () => {
    assert.equal(await develop(older), "Older: nothing, nothing");
    await shows(phone, "#notice h1", "The game has ended");
    await phone.goto(await broker.link("Phone"));
    await submitJoin(phone, {});
    await phone.locator("[data-button=a]").waitFor();
    assert.equal(await phone.getByRole("button", { name: "Honk" }).count(), 0);
  });

  await t.test("but a game keeps its own room over a restart, and its saves for good", async () => {
    const code = await codeOn(tv);
    assert.equal(await develop(older), "Older: Older's save, nothing");
    assert.equal(await codeOn(tv), code);
    assert.equal(await develop(newer), "Newer: Newer's save, nothing");
  });

  await t.test("on one --game-port, only the browser's storage is shared", async () => {
    const port = ["--game-port", String(await freePort())];
    assert.match(await develop(newer, ...port), /^Newer: /);
    assert.equal(await develop(older, ...port), "Older: Newer's save, nothing");
  });
});
