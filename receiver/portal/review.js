// Where a game stands in its review, and the steps that move it on.
import { button, field } from "../account/controls.js";
import { ask } from "../account/dialog.js";
import { moment } from "../account/format.js";
import { badge, box, card, hint } from "../account/parts.js";
import { make } from "../common/dom.js";

/** @typedef {import("./types.js").GameApi} GameApi */
/** @typedef {import("./types.js").Summary} Summary */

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
  submit: { yes: "Submit", effect: "The operator is told by mail, and may try the game." },
  approve: { yes: "Approve", effect: "It can then have live keys. Its contact is told by mail." },
  reject: {
    yes: "Reject",
    effect: "Its contact is told by mail. Any live keys that it has work until they are revoked.",
  },
};

/** @param {Summary} game */
export function reviewBadge({ review }) {
  const [label, tone] = STATES[review || "exempt"];
  return badge(label, tone);
}

/** @param {GameApi} api @param {Summary} game @param {keyof STEPS} step @param {() => unknown} reload */
async function takeReviewStep(api, { name }, step, reload) {
  const { yes, effect } = STEPS[step];
  const note = make("textarea", { rows: 3, maxLength: 2000 });
  const work = () => api("POST", `/${step}`, { note: note.value });
  const options = { question: `${yes} ${name}?`, yes, isGrave: step === "reject", work };
  const label = `Note for the ${step === "submit" ? "operator" : "developer"} (optional)`;
  if (await ask(options, hint(effect), field(label, note))) await reload();
}

/** What an operator may do with the game now. @param {GameApi} api @param {Summary} game @param {() => unknown} reload */
export function verdictButtons(api, game, reload) {
  const { review, name: about } = game;
  const buttons = [];
  if (review === "submitted" || review === "rejected") {
    buttons.push(
      button("Approve", () => takeReviewStep(api, game, "approve", reload), {
        look: "action",
        about,
      }),
    );
  }
  if (review === "submitted" || review === "approved") {
    buttons.push(button("Reject", () => takeReviewStep(api, game, "reject", reload), { about }));
  }
  return buttons;
}

/** @param {GameApi} api @param {Summary} game @param {boolean} isOperator @param {() => unknown} reload */
export function reviewCard(api, game, isOperator, reload) {
  const [, , meaning] = STATES[game.review || "exempt"];
  const state = make("p", { className: "state" }, reviewBadge(game), ` ${meaning}`);
  if (!game.review) return card("Review", state);

  const buttons = isOperator ? verdictButtons(api, game, reload) : [];
  if (game.review === "testing" || game.review === "rejected") {
    buttons.push(
      button("Submit for review", () => takeReviewStep(api, game, "submit", reload), {
        look: "action",
      }),
    );
  }
  const author = game.review === "submitted" ? "developer" : "operator";
  const features = game.features.join(", ") || "none";
  const facts = `Changed ${moment(game.changedAt)} · Mail goes to ${game.contact} · Features: ${features}`;
  return card(
    "Review",
    state,
    game.note ? make("blockquote", {}, hint(`The ${author}'s note`), game.note) : "",
    make("p", { className: "hint small" }, facts),
    box("buttons", ...buttons),
  );
}
