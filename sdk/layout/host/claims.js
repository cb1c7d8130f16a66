// Asks this player whether another phone may have the seat of someone who is away.
import { isolate } from "../../internal/common/isolate.js";
import { listen } from "../page.js";
import { ask } from "./confirm.js";

/** @import { Claim, Player } from "../../player.js" */

/** The question comes in the middle of play, and a thumb that was on its way must not answer it. */
const UNARMED_MS = 800;
/** A controller page often cancels these, which would leave the buttons with no click. */
const KEPT_FROM_PAGE = ["touchstart", "touchend", "pointerdown", "mousedown", "click", "keydown"];

/** @type {WeakSet<Player>} */
const asking = new WeakSet();

/** Goes through the player's claims, one at a time. @param {Player} player */
export async function askAboutClaims(player) {
  if (asking.has(player)) return;
  asking.add(player);
  /** @type {string[]} Those that may stay listed a moment after their answer. */
  let answered = [];
  const isListed = (/** @type {string} */ id) => player.claims.some((it) => it.claimId === id);
  let claim;
  while ((claim = player.claims.find(({ claimId }) => !answered.includes(claimId)))) {
    const allow = await askAbout(claim, player);
    if (!isListed(claim.claimId)) continue;
    const isSettled = await player.answerClaim(claim.claimId, allow).then(
      () => true,
      // If the answer did not get there, the question is asked again.
      ({ status }) => status > 0 && status < 500,
    );
    if (isSettled) answered = [...answered.filter(isListed), claim.claimId];
  }
  asking.delete(player);
}

/** @param {Claim} claim @param {Player} player */
async function askAbout({ claimId, name }, player) {
  const { dialog, answer } = ask(document.body, {
    title: `Is ${isolate(name)} back?`,
    detail: `A phone asks for the seat of ${isolate(name)}, who is away. Check that it is theirs.`,
    yes: "Yes, let them in",
    no: "No",
  });
  dialog.classList.add("cb-claim");
  for (const type of KEPT_FROM_PAGE) listen(dialog, type, (event) => event.stopPropagation());
  for (const button of dialog.querySelectorAll("button")) {
    button.blur();
    button.disabled = true;
    setTimeout(() => (button.disabled = false), UNARMED_MS);
  }
  const stop = player.on("claims", (claims) => {
    if (!claims.some((claim) => claim.claimId === claimId)) dialog.close();
  });
  const allow = await answer;
  stop();
  return allow;
}
