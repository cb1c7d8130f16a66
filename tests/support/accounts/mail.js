// A real SMTP server for the broker's mail, and signing in with the codes that reach it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { until } from "../wait.js";

export const python = fileURLToPath(new URL("../../../target/venv/bin/python", import.meta.url));
const SERVER = fileURLToPath(new URL("smtp-server.py", import.meta.url));

/** Give `url` to the broker as `--smtp-url`. `unread` holds `{ to, from, subject, text }`. */
export async function startMail(t) {
  const server = spawn(python, [SERVER], { stdio: ["pipe", "pipe", "inherit"] });
  await once(server, "spawn");
  t.after(() => server.kill());
  const unread = [];
  let port;
  createInterface(server.stdout).on("line", (line) => {
    if (port) unread.push(JSON.parse(line));
    else port = Number(line);
  });
  await until("the SMTP server to listen", () => {
    if (server.exitCode !== null) throw new Error("the SMTP server exited; is aiosmtpd installed?");
    return port;
  });

  /** Waits for the oldest unread mail to `address` whose subject matches, and marks it read. */
  function take(address, subject = /./) {
    return until(`mail to ${address} about ${subject}`, () => {
      const index = unread.findIndex((it) => it.to.includes(address) && subject.test(it.subject));
      return index >= 0 && unread.splice(index, 1)[0];
    });
  }
  const codeFor = async (address) => /\b\d{6}\b/.exec((await take(address, /code/)).text)[0];
  return { url: `smtp://127.0.0.1:${port}`, unread, take, codeFor };
}

/** Signs in as an app does, and returns the tokens. */
export async function signInByApi(broker, mail, email, purpose) {
  await broker.call("POST", "/auth/request-code", null, { email, purpose });
  return broker.call("POST", "/auth/verify", null, { email, code: await mail.codeFor(email) });
}

/** Fills in the sign-in form of `/link-account`, `/account` or `/portal`. */
export async function signInOnPage(page, mail, email) {
  await page.getByLabel("Email address").fill(email);
  await page.getByRole("button", { name: "Send me a code" }).click();
  await page.getByLabel("Six-digit code").fill(await mail.codeFor(email.trim().toLowerCase()));
  await page.getByLabel("Six-digit code").waitFor({ state: "detached" });
}
