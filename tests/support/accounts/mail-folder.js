// The mail that a broker with no mail server leaves in its data directory.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { until } from "../wait.js";

/** The code or key that the newest mail to `email` sets apart on a line of its own. */
export function mailedSecret(broker, email) {
  const folder = join(broker.dataDir, "mail");
  return until(`mail to ${email}`, () => {
    const files = readdirSync(folder).filter((name) => name.endsWith(".eml"));
    const mails = files.sort().map((name) => readFileSync(join(folder, name), "utf8"));
    const newest = mails.findLast((mail) => mail.includes(`To: ${email}\r\n`));
    return /^ {4}(\S+)\r?$/m.exec(newest?.replaceAll("=\r\n", ""))?.[1];
  });
}

/** Stands where `startMail` does, for signing in. */
export const mailFolderOf = (broker) => ({ codeFor: (email) => mailedSecret(broker, email) });
