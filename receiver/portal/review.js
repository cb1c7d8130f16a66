// Where a game stands in its review, and the steps that move it on.
import { button, field } from "../account/controls.js";
import { ask, tell } from "../account/dialog.js";
import { moment } from "../account/format.js";
import { badge, box, card, hint, named } from "../account/parts.js";
import { hasCode } from "../account/visitor.js";
import { make } from "../common/dom.js";

/** @typedef {import("./types.js").GameApi} GameApi */
/** @typedef {import("./types.js").Summary} Summary */
/** @typedef {import("./types.js").Listed} Listed */
/** @typedef {import("./types.js").Overview} Overview */

const STATES = /** @type {const} */ ({
  testing: [
    "Testing",
    "",
    "Test keys work now. When the game is ready, submit it to unlock live keys.",
  ],
  submitted: ["In review", "warn", "It awaits the operator. Test keys work meanwhile."],
  approved: ["Certified", "good", "The operator approved it, so it can have live keys."],
  rejected: ["Not approved", "bad", "It gets no new live keys. It can be submitted again."],
  exempt: ["No review needed", "", "The operator made this game, so it can have live keys."],
});

const STEPS = {
  submit: { yes: "Submit", reader: "operator", effect: "The operator may try the game." },
  approve: { yes: "Approve", reader: "developer", effect: "It can then have live keys." },
  reject: {
    yes: "Reject",
    reader: "developer",
    effect: "Any live keys that it has work until they are revoked.",
  },
};

/** @param {Summary} game */
export function reviewBadge({ review }) {
  const [label, tone] = STATES[review || "exempt"];
  return badge(label, tone);
}

/** @param {Listed} game */
const featuresOf = ({ features }) => `Features: ${features.join(", ") || "none"}`;

/** @param {GameApi} api @param {Listed} game @param {Overview} me @param {keyof STEPS} step @param {() => unknown} reload */
async function takeReviewStep(api, game, { delivery }, step, reload) {
  const { yes, reader, effect } = STEPS[step];
  const note = make("textarea", { rows: 3, maxLength: 2000 });
  // An approval is of the game as this page shows it.
  const revision = step === "approve" ? game.revision : undefined;
  let isOutdated = false;
  const work = () =>
    api("POST", `/${step}`, { note: note.value, revision }).catch((error) => {
      isOutdated = hasCode(error, "review_outdated");
      if (!isOutdated) throw error;
    });
  const telling =
    delivery === "folder"
      ? `This server sends no mail, so the ${reader} sees it only in the portal.`
      : `The ${reader} is told by mail.`;
  const isAnswered = await ask(
    { question: `${yes} ${game.name}?`, yes, isGrave: step === "reject", work },
    make(
      "div",
      {},
      hint("Version ", named(game.version), ` · Revision ${game.revision}`),
      hint(`Contact: ${game.contact}`),
      hint(featuresOf(game)),
    ),
    hint(`${effect} ${telling}`),
    field(`Note for the ${reader} (optional)`, note),
  );
  if (!isAnswered) return;
  await reload();
  if (!isOutdated) return;
  await tell(
    "Nothing was approved",
    hint("The game changed after you opened it. The page now shows it as it is, so look again."),
    note.value ? make("blockquote", {}, hint("Your note, which was not sent"), note.value) : "",
  );
}

/** What an operator may do with the game now. @param {GameApi} api @param {Listed} game @param {Overview} me @param {() => unknown} reload */
export function verdictButtons(api, game, me, reload) {
  const { review, name: about } = game;
  const take = (/** @type {keyof STEPS} */ step) => () =>
    takeReviewStep(api, game, me, step, reload);
  const buttons = [];
  if (review === "submitted" || review === "rejected") {
    buttons.push(button("Approve", take("approve"), { look: "action", about }));
  }
  if (review === "submitted" || review === "approved") {
    buttons.push(button("Reject", take("reject"), { about }));
  }
  return buttons;
}

/** Whose the note is. It can outlast the state that it was written for. @param {Listed} game */
export const noteLabel = ({ noteBy }) => (noteBy ? `The ${noteBy}'s note` : "Note");

/** @param {GameApi} api @param {Summary} game @param {Overview} me @param {() => unknown} reload */
export function reviewCard(api, game, me, reload) {
  const [, , meaning] = STATES[game.review || "exempt"];
  const state = make("p", { className: "state" }, reviewBadge(game), ` ${meaning}`);
  if (!game.review) return card("Review", state);

  const buttons = me.isOperator ? verdictButtons(api, game, me, reload) : [];
  if (game.review === "testing" || game.review === "rejected") {
    const submit = () => takeReviewStep(api, game, me, "submit", reload);
    buttons.push(button("Submit for review", submit, { look: "action" }));
  }
  const facts = [
    `Revision ${game.revision}`,
    `Changed ${moment(game.changedAt)}`,
    `Contact: ${game.contact}`,
    featuresOf(game),
  ].join(" · ");
  return card(
    "Review",
    state,
    game.note ? make("blockquote", {}, hint(noteLabel(game)), game.note) : "",
    make("p", { className: "hint small" }, facts),
    box("buttons", ...buttons),
  );
}
