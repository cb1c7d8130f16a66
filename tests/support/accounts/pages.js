// A broker with mail, under a sub-path, for the pages where people sign in.
import { startBroker } from "../broker.js";
import { openDevice, startBrowser } from "../browsers/chromium.js";
import { prepareNginx } from "../network/nginx.js";
import { startMail } from "./mail.js";

/** `faults` gathers the script errors, policy violations and missing files of each page that is opened. */
export async function startAccountPages(t, args = []) {
  const [mail, browser, nginx] = await Promise.all([
    startMail(t),
    startBrowser(t),
    prepareNginx(t, { subPath: "/games" }),
  ]);
  const base = nginx.url;
  const broker = await startBroker(t, {
    args: ["--public-url", base, "--smtp-url", mail.url, ...args],
  });
  await nginx.start(broker.url);

  const faults = [];
  async function open(device, url) {
    const page = await openDevice(browser, device);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (line) => /Content Security/.test(line.text()) && faults.push(line.text()));
    page.on("response", (response) => {
      const isFile = /\.(js|css|svg)$/.test(response.url());
      if (isFile && response.status() === 404) faults.push(`missing: ${response.url()}`);
    });
    await page.goto(url);
    return page;
  }
  return { broker, mail, browser, base, open, faults };
}

/** Clicks the button of that very name, in a page or a part of it. */
export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();

/** Says yes to the dialog that is open, and waits for it to go. */
export async function agree(page, name) {
  const dialog = page.getByRole("dialog").filter({ has: page.locator("form") });
  await press(dialog, name);
  await dialog.waitFor({ state: "detached" });
}

export const cardOf = (page, name) => page.getByRole("region", { name, exact: true });

/** Waits until the text is in sight, in a page or a part of it. */
export const sees = (scope, text) => scope.getByText(text).first().waitFor();
