// Firefox and WebKit behind one small interface. Playwright drives only its own builds of them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import puppeteer from "puppeteer-core";
import { freePort, programPath } from "../system.js";
import { until } from "../wait.js";

/** A browser of its own, worked by touch. */
export async function startFirefox(t, { width, height }) {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: programPath("firefox-esr"),
    defaultViewport: { width, height },
  });
  t.after(() => browser.close());
  const [page] = await browser.pages();
  await page.setViewport({ width, height });
  return {
    goto: (url) => page.goto(url),
    evaluate: (read, argument) => page.evaluate(read, argument),
    evaluateInFrame: (read, argument) => page.frames()[1].evaluate(read, argument),
    click: (x, y) => page.mouse.click(x, y),
    press: (x, y) => page.touchscreen.touchStart(x, y),
    slide: (x, y) => page.touchscreen.touchMove(x, y),
    lift: () => page.touchscreen.touchEnd(),
    type: (text) => page.keyboard.type(text),
  };
}

/** Runs WebKitWebDriver on a display of its own, and returns a function that calls it. */
async function startWebDriver(t) {
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), "castbroker-webkit-"));
  const command = [programPath("WebKitWebDriver"), `--port=${port}`];
  const driver = spawn(programPath("xvfb-run"), ["-a", "-s", "-screen 0 1400x900x24", ...command], {
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
    // With no GPU, compositing is slower than plain painting.
    env: { PATH: process.env.PATH, HOME: home, TMPDIR: home, WEBKIT_DISABLE_COMPOSITING_MODE: "1" },
  });
  let stderr = "";
  driver.stderr.on("data", (text) => (stderr += text));
  const closed = once(driver, "close");
  t.after(async () => {
    if (driver.exitCode === null) process.kill(-driver.pid);
    await closed;
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  });

  const url = `http://127.0.0.1:${port}`;
  await until("WebKitWebDriver to listen", () => {
    if (driver.exitCode !== null) throw new Error(`WebKitWebDriver exited:\n${stderr}`);
    return fetch(`${url}/status`).catch(() => null);
  });
  return async (path, body) => {
    const response = await fetch(url + path, { method: "POST", body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit, ${path}: ${value.error}: ${value.message}`);
    return value;
  };
}

/** A browser of its own, worked by mouse, as WebKitGTK's driver has no touch. */
export async function startWebKit(t, { width, height }) {
  const post = await startWebDriver(t);
  const { sessionId } = await post("/session", { capabilities: {} });
  const call = (path, body) => post(`/session/${sessionId}/${path}`, body);
  const evaluate = (read, argument = null) =>
    call("execute/sync", { script: `return (${read})(...arguments)`, args: [argument] });
  const act = (type, actions) => call("actions", { actions: [{ type, id: type, actions }] });
  const mouse = (...actions) => act("pointer", actions);
  const to = (x, y) => ({ type: "pointerMove", x, y });
  const [down, up] = ["pointerDown", "pointerUp"].map((type) => ({ type, button: 0 }));
  const stroke = (key) =>
    ["keyDown", "keyUp"].map((type) => ({ type, value: key === "\n" ? "\uE006" : key }));

  await call("window/rect", { width, height });
  return {
    goto: (url) => call("url", { url }),
    evaluate,
    async evaluateInFrame(read, argument) {
      await call("frame", { id: 0 });
      return evaluate(read, argument).finally(() => call("frame", { id: null }));
    },
    click: (x, y) => mouse(to(x, y), down, up),
    press: (x, y) => mouse(to(x, y), down),
    slide: (x, y) => mouse(to(x, y)),
    lift: () => mouse(up),
    type: (text) => act("key", [...text].flatMap(stroke)),
  };
}
