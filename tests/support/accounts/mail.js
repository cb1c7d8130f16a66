// A real SMTP server for the broker's mail, and signing in with the codes that reach it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { until } from "../wait.js";

export const python = fileURLToPath(new URL("../../../target/venv/bin/python", import.meta.url));
const SERVER = fileURLToPath(new URL("smtp-server.py", import.meta.url));

/**
 * Give `url` to the broker as `--smtp-url`. `unread` and `refused` hold
 * `{ to, from, subject, text, greeting }`.
 */
export async function startMail(t) {
  const server = spawn(python, [SERVER], { stdio: ["pipe", "pipe", "inherit"] });
  await once(server, "spawn");
  t.after(() => server.kill());
  const [unread, refused] = [[], []];
  let port, reply;
  createInterface(server.stdout).on("line", (line) => {
    const said = JSON.parse(line);
    if (!port) port = said;
    else if (said.reply) ({ reply } = said);
    else (said.isTaken ? unread : refused).push(said);
  });
  await until("the SMTP server to listen", () => {
    if (server.exitCode !== null) throw new Error("the SMTP server exited; is aiosmtpd installed?");
    return port;
  });

  /** Waits for the oldest unread mail to `address` whose subject matches, and marks it read. */
  function take(address, subject = /./, tray = unread) {
    return until(`mail to ${address} about ${subject}`, () => {
      const index = tray.findIndex((it) => it.to.includes(address) && subject.test(it.subject));
      return index >= 0 && tray.splice(index, 1)[0];
    });
  }
  /** Waits for a mail to `address` whose subject or text matches, and marks it read. */
  function takeSaying(address, words) {
    return until(`mail to ${address} that says ${words}`, () => {
      const says = (it) => it.to.includes(address) && words.test(`${it.subject}\n${it.text}`);
      const index = unread.findIndex(says);
      return index >= 0 && unread.splice(index, 1)[0];
    });
  }
  async function answerWith(wanted) {
    server.stdin.write(`${wanted}\n`);
    await until("the SMTP server to change its reply", () => reply === wanted);
  }
  /** Answers 421 to each mail while `act` runs. */
  async function whileBusy(act) {
    await answerWith("421 4.7.0 Try again later");
    try {
      return await act();
    } finally {
      await answerWith("250 OK");
    }
  }
  const codeFor = async (address) => /\b\d{6}\b/.exec((await take(address, /code/)).text)[0];
  return { url: `smtp://127.0.0.1:${port}`, unread, refused, take, takeSaying, codeFor, whileBusy };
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
