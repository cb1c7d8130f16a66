// The trees that the checks read: this repository's, and made-up ones.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const repository = fileURLToPath(new URL("../../..", import.meta.url));

/** The files under `folder` whose names match, as paths from `root`. */
export function filesUnder(root, folder, pattern) {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .flatMap((entry) => {
      const path = `${folder}/${entry.name}`;
      if (["node_modules", "dist"].includes(entry.name)) return [];
      if (entry.isDirectory()) return filesUnder(root, path, pattern);
      return pattern.test(entry.name) ? [path] : [];
    })
    .sort();
}

/** Writes `{ path: text }` to a folder that lasts as long as the test `t`. */
export function madeUpTree(t, files) {
  const root = mkdtempSync(join(tmpdir(), "castbroker-architecture-"));
  t.after(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

/** Fails with the whole list, which a diff would cut short. */
export function assertNone(problems) {
  if (problems.length > 0) assert.fail(`${problems.length} to fix:\n${problems.join("\n")}`);
}
