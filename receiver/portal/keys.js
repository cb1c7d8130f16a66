// A game's keys: listed, made, rotated and revoked.
import { button, field } from "../account/controls.js";
import { ask, openDialog } from "../account/dialog.js";
import { count, day, moment } from "../account/format.js";
import { badge, box, card, hint, row, rows } from "../account/parts.js";
import { make } from "../common/dom.js";
import { copyButton } from "./copy.js";

/** @typedef {import("./types.js").GameApi} GameApi */
/** @typedef {import("./types.js").Key} Key */

const GRACE_SECONDS = {
  "For an hour": 3600,
  "For a day": 86400,
  "For a week": 604800,
  "Not at all": 0,
};

/** @param {Key} key */
const works = ({ revokedAt }) => !revokedAt || Date.parse(revokedAt) > Date.now();

/** @param {GameApi} api @param {import("./types.js").Game} game @param {() => Promise<void>} reload */
export function keysCard(api, { keys, isCertified }, reload) {
  /** @param {import("./types.js").Environment} environment */
  async function create(environment) {
    await reveal((await api("POST", "/keys", { environment })).key);
    await reload();
  }
  const createLive = button("Create live key", () => create("live"));
  createLive.disabled = !isCertified;

  const working = keys.filter(works).map((key) => {
    const about = key.id;
    const canRotate = !key.revokedAt && (isCertified || key.environment === "test");
    return keyRow(
      key,
      canRotate ? button("Rotate", () => rotate(api, key, reload), { about }) : "",
      button("Revoke", () => revoke(api, key, reload), { about, look: "action quiet grave" }),
    );
  });
  const revoked = keys.filter((key) => !works(key)).map((key) => keyRow(key));
  const summary = make("summary", {}, count(revoked.length, "revoked key"));
  return card(
    "Keys",
    hint("Keep them on your server. Only the start of each is shown here."),
    rows(working, "No key works now."),
    revoked.length > 0 ? make("details", {}, summary, rows(revoked, "")) : "",
    box(
      "buttons",
      button("Create test key", () => create("test")),
      createLive,
    ),
    isCertified
      ? ""
      : make("p", { className: "hint small" }, "Live keys come once the game is approved."),
  );
}

/** @param {Key} key @param {...(HTMLElement | string)} actions */
function keyRow(key, ...actions) {
  const kind = key.environment === "live" ? badge("Live", "good") : badge("Test", "warn");
  const end = key.revokedAt
    ? ` · ${works(key) ? "Works until" : "Revoked"} ${moment(key.revokedAt)}`
    : "";
  return row(
    [make("code", {}, `${key.id}…`), kind],
    `Created ${day(key.createdAt)}${end}`,
    ...actions,
  );
}

/** @param {GameApi} api @param {Key} old @param {() => Promise<void>} reload */
async function rotate(api, { id }, reload) {
  const options = Object.entries(GRACE_SECONDS).map(
    ([label, seconds]) => new Option(label, `${seconds}`),
  );
  const grace = make("select", {}, ...options);
  let key = "";
  async function work() {
    ({ key } = await api("POST", `/keys/${id}/rotate`, { graceSeconds: Number(grace.value) }));
  }
  const isDone = await ask(
    { question: `Rotate ${id}?`, yes: "Rotate", work },
    hint("You get a new key. Leave yourself time to put it on your server."),
    field("The old key goes on working", grace),
  );
  if (!isDone) return;
  await reveal(key);
  await reload();
}

/** @param {GameApi} api @param {Key} key @param {() => Promise<void>} reload */
async function revoke(api, { id }, reload) {
  const work = () => api("DELETE", `/keys/${id}`);
  const effect = hint("It stops working at once. This cannot be undone.");
  if (await ask({ question: `Revoke ${id}?`, yes: "Revoke", isGrave: true, work }, effect))
    await reload();
}

/** Shows a new key until the dialog is closed. @param {string} key */
function reveal(key) {
  const text = make("pre", { className: "copyable" }, key);
  const dialog = openDialog(
    "Your new key",
    make(
      "section",
      { className: "stack" },
      hint("Copy it now. It is never shown again."),
      text,
      box(
        "buttons",
        copyButton("Copy key", text),
        button("Done", () => dialog.close()),
      ),
    ),
  );
  return new Promise((resolve) => dialog.addEventListener("close", resolve));
}
