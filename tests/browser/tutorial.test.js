// docs/build-a-game.md, run as written: only its addresses are changed.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { PHONE, TV, binary, openDevice, startBroker, startBrowser, startSite } from "./harness.js";
import { gameOn, shows, submitJoin } from "./support/pages.js";

const BROKER = "http://192.168.1.20:8080";
const SITE = "http://192.168.1.20:8000";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const tutorial = read("docs/build-a-game.md");
const files = [...tutorial.matchAll(/^`(\w+\.\w+)`\n\n```\w+\n(.*?)^```/gms)];
const commands = [...tutorial.matchAll(/^```sh\n(.*?)^```/gms)].map(([, command]) => command);

test("the tutorial shows the files of examples/minimal", () => {
  assert.equal(files.length, 4);
  for (const [, name, code] of files) {
    assert.equal(code.replace(BROKER, "../.."), read(`examples/minimal/${name}`));
  }
});

test("the tutorial's commands and pages make a game that plays", async (t) => {
  const broker = await startBroker(t);
  const pages = files.map(([, name, code]) => [
    `/${name}`,
    (_, response) => {
      response.setHeader("content-type", name.endsWith(".js") ? "text/javascript" : "text/html");
      response.end(code.replace(BROKER, broker.url));
    },
  ]);
  const site = await startSite(t, Object.fromEntries(pages));

  const script = commands
    .filter((command) => /^(KEY=|curl )/.test(command))
    .join("")
    .replaceAll(BROKER, broker.url)
    .replaceAll(SITE, site)
    .replace("castbroker", '"$0"')
    .replace("--data-dir data", '--data-dir "$1"');
  const reply = execFileSync("sh", ["-ec", script, binary, broker.dataDir], { stdio: "pipe" });
  const { receiverUrl, joinUrl } = JSON.parse(reply);

  const browser = await startBrowser(t);
  const tv = await openDevice(browser, TV, receiverUrl);
  const phone = await openDevice(browser, PHONE, joinUrl);
  await submitJoin(phone, { name: "Red Fox" });
  await phone.waitForURL(`${site}/controller.html`);
  await phone.tap("button");
  await phone.tap("button");

  await shows(await gameOn(tv), "output", "Red Fox: 2");
  await shows(phone, "button", "Taps: 2");
});
