// docs/build-a-game.md, run as written: only its addresses are changed.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { isolate } from "../../sdk/screen.js";
import { binary, startBroker } from "../support/broker.js";
import { PHONE, TV, openDevice, startBrowser } from "../support/browsers/chromium.js";
import { gameOn, joinByPhone, shows, submitJoin } from "../support/pages/cast.js";
import { startSite } from "../support/site.js";
import { scratchFolder } from "../support/system.js";

const BROKER = "http://192.168.1.20:8080";
const SITE = "http://192.168.1.20:8000";

const inCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const read = (path) => fs.readFileSync(inCheckout(path), "utf8");
const tutorial = read("docs/build-a-game.md");
const blocks = [...tutorial.matchAll(/^`([\w./]+)`\n\n```\w+\n(.*?)^```/gms)];
const files = Object.fromEntries(blocks.map(([, path, code]) => [path, code]));
const commands = [...tutorial.matchAll(/^```sh\n(.*?)^```/gms)].map(([, command]) => command);
const QUIZ = ["quiz/index.html", "quiz/quiz.js"];

function writeFiles(t, paths) {
  const folder = scratchFolder(t);
  fs.mkdirSync(join(folder, "quiz"));
  for (const path of paths) fs.writeFileSync(join(folder, path), files[path]);
  return folder;
}

/** Waits for a scoreboard with these lines, in which each name is isolated. */
const scores = (game, points) => {
  const lines = Object.entries(points).map(([name, score]) => `${isolate(name)}: ${score}`);
  return shows(game, "output", new RegExp(`^${lines.join("\\s+")}$`));
};
const press = (phone, name) => phone.getByRole("button", { name, exact: true }).last().tap();

test("the tutorial's quiz is examples/quiz, in under 60 lines", () => {
  for (const path of [...QUIZ, "minimal/controller.js"]) {
    assert.equal(files[path].replace('"/sdk/', '"../../sdk/'), read(`examples/${path}`));
  }
  assert.ok(QUIZ.flatMap((path) => files[path].trimEnd().split("\n")).length < 60);
});

test("the tutorial's unit test passes", (t) => {
  const folder = writeFiles(t, ["buzzer.test.mjs"]);
  fs.mkdirSync(join(folder, "node_modules"));
  fs.symlinkSync(inCheckout("sdk"), join(folder, "node_modules/castbroker"));
  const options = { cwd: folder, env: {}, encoding: "utf8", timeout: 60_000 };
  assert.match(
    execFileSync(process.execPath, ["--test-reporter=tap", "buzzer.test.mjs"], options),
    /^# pass 1$/m,
  );
});

test("the tutorial's games", async (t) => {
  const browser = await startBrowser(t);

  async function develop(t, command) {
    const broker = await startBroker(t, { command, host: "0.0.0.0" });
    const tv = await openDevice(browser, TV, await broker.link("TV"));
    t.after(() => Promise.all(browser.contexts().map((context) => context.close())));
    return { game: await gameOn(tv), joinUrl: await broker.link("Phone") };
  }

  await t.test("the quiz plays to its end under castbroker dev", async (t) => {
    assert.ok(commands.includes("castbroker dev quiz\n"));
    const { game, joinUrl } = await develop(t, ["dev", join(writeFiles(t, QUIZ), "quiz")]);
    const ann = await joinByPhone(browser, joinUrl, { name: "Ann" });
    const bob = await joinByPhone(browser, joinUrl, { name: "Bob" });
    await scores(game, { Ann: 0, Bob: 0 });
    await press(ann, "Start");
    await shows(game, "h1", "Which planet is the largest?");
    await press(ann, "Jupiter");
    await ann.getByText("Wait for the others").first().waitFor();
    await bob.reload();
    await press(bob, "Mars");
    await press(ann, "Eight");
    await scores(game, { Ann: 2, Bob: 0 });
    await shows(game, "h1", "How many legs has a spider?");
    await game.evaluate(() => document.getAnimations()[0].finish());
    await shows(game, "h1", "Final scores");
    await bob.getByRole("button", { name: "Start" }).waitFor();
  });

  await t.test("the tap race plays with a controller of its own", async (t) => {
    const { game, joinUrl } = await develop(t, ["dev", inCheckout("examples/minimal")]);
    const phone = await openDevice(browser, PHONE, joinUrl);
    await submitJoin(phone, { name: "Red Fox" });
    await phone.waitForURL("**/controller.html");
    await phone.tap("button");
    await phone.tap("button");
    await scores(game, { "Red Fox": 2 });
    await shows(phone, "button", "Taps: 2");
  });

  await t.test("the quiz goes live with a key", async (t) => {
    const broker = await startBroker(t);
    const site = await startSite(t, {
      "/": files["quiz/index.html"],
      "/quiz.js": (_, response) => {
        response.setHeader("content-type", "text/javascript");
        response.end(files["quiz/quiz.js"].replace("/sdk/", `${broker.url}/sdk/`));
      },
    });
    const script = commands
      .filter((command) => /^(KEY=|curl )/.test(command))
      .join("")
      .replaceAll(BROKER, broker.url)
      .replaceAll(SITE, site)
      .replace("castbroker", '"$0"')
      .replace("--data-dir data", '--data-dir "$1"');
    const reply = execFileSync("sh", ["-ec", script, binary, broker.dataDir], { stdio: "pipe" });
    const { receiverUrl, joinUrl } = JSON.parse(reply);

    const game = await gameOn(await openDevice(browser, TV, receiverUrl));
    await shows(game, "h1", "Quiz night");
    const phone = await joinByPhone(browser, joinUrl, { name: "Ann" });
    await scores(game, { Ann: 0 });
    await press(phone, "Start");
    await press(phone, "Jupiter");
    await scores(game, { Ann: 1 });
  });
});
