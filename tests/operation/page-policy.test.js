import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { startBroker } from "../support/broker.js";
import { openDevice, startBrowser } from "../support/browsers/chromium.js";
import { shows } from "../support/pages/cast.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

const PRIVATE = ["/account", "/link-account", "/portal"];
const SERVED = readdirSync(new URL("../../receiver", import.meta.url))
  .filter((name) => name.endsWith(".html") && name !== "dev.html")
  .map((name) => `/${name.replace(".html", "")}`);
const EXAMPLES = ["party/tv", "party/controller", "scene/index", "scene/scene"].map(
  (name) => `/examples/${name}.html`,
);

test("every page", async (t) => {
  const site = await startSite(t, { "/": "<title>A game</title>" });
  const args = ["--renderers", "0"];
  const [serve, demo, dev, browser] = await Promise.all([
    ...[["serve"], ["demo"], ["dev", `${site}/`]].map((it) =>
      startBroker(t, { command: it, args }),
    ),
    startBrowser(t),
  ]);
  const urls = SERVED.map((path) => serve.url + path);
  urls.push(...EXAMPLES.map((path) => demo.url + path), `${dev.url}/dev`);

  await t.test("has a policy and safe headers, also when it is cached", async () => {
    for (const url of urls) {
      const fresh = await fetch(url);
      const cached = await fetch(url, { headers: { "if-none-match": fresh.headers.get("etag") } });
      assert.deepEqual([fresh.status, cached.status], [200, 304], url);
      const isPrivate = PRIVATE.includes(new URL(url).pathname);
      for (const { headers } of [fresh, cached]) {
        const policy = headers.get("content-security-policy");
        assert.match(policy, /^default-src 'self';.*base-uri 'none'/, url);
        assert.doesNotMatch(policy, /(script|default)-src[^;]*(unsafe|\*)/, url);
        assert.equal(policy.includes("frame-ancestors 'none'"), isPrivate, url);
        assert.equal(headers.get("x-frame-options"), isPrivate ? "DENY" : null, url);
        assert.equal(headers.get("x-content-type-options"), "nosniff", url);
        assert.match(headers.get("referrer-policy"), /^(same|strict)-origin/, url);
      }
    }
    assert.equal((await fetch(`${serve.url}/receiver/portal.html`)).status, 404);
  });

  await t.test("keeps to its policy in Chromium, which would report a breach", async () => {
    const page = await openDevice(browser, { viewport: { width: 480, height: 320 } });
    const breaches = [];
    page.on(
      "console",
      (line) => /Content Security/.test(line.text()) && breaches.push(line.text()),
    );
    page.on("pageerror", (error) => breaches.push(`${page.url()}: ${error.message}`));
    // The party's pages need a session, which they get below.
    for (const url of urls.filter((it) => !it.includes("/party/"))) await page.goto(url);
    await shows(page, '[aria-label="Phone 1"] .note', "host");

    await page.goto(await demo.link("TV"));
    await page.frameLocator("iframe").locator("#prompt", { hasText: /\w/ }).waitFor();
    await page.goto(await demo.link("Phone"));
    await page.click("#submit");
    await shows(page, "#connection", /^Connected/);
    assert.deepEqual(breaches, []);

    await page.evaluate(() => {
      const script = Object.assign(document.createElement("script"), { text: "window.ran = true" });
      document.body.append(script);
    });
    await until("the breach to be reported", () => breaches.length === 1);
    assert.equal(await page.evaluate(() => window.ran), undefined);
  });
});
