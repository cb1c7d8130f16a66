// Signing out everywhere, and deleting the account.
import { button, field, textInput } from "./controls.js";
import { ask } from "./dialog.js";
import { message, show } from "./page.js";
import { card, hint, named, row, rows } from "./parts.js";

/** A game may hold a player's sign-in, so that kind has no power over the portal. */
const EFFECTS = {
  play: {
    signOut: "Every app and browser must sign in again, this one too, except the developer portal.",
    games: "If you have games in the developer portal, delete your account there instead.",
  },
  portal: {
    signOut: "Every app and browser must sign in again, and so must the developer portal.",
    games: "Any game that you have not deleted is left with no owner, and its keys go on working.",
  },
};

const deletedView = async () =>
  message("Your account is deleted", "Its links, devices and notifications went with it.");

/** @param {import("./visitor.js").Visitor} visitor @param {string} email */
export function signOutAndDeleteCard(visitor, email) {
  const effects = EFFECTS[visitor.purpose];
  const signOut = () =>
    ask(
      {
        question: "Sign out everywhere?",
        yes: "Sign out",
        work: () => visitor.signOutEverywhere(),
      },
      hint(`${effects.signOut} Your links and devices stay.`),
    );

  function deleteAccount() {
    const typed = textInput({ type: "email" });
    async function work() {
      if (typed.value.trim().toLowerCase() !== email) throw new Error(`To go on, type ${email}.`);
      await visitor.call("DELETE", "/auth/me");
      visitor.forget();
      show(deletedView);
    }
    return ask(
      { question: "Delete your account?", yes: "Delete for good", isGrave: true, work },
      hint(
        "This deletes ",
        named(email),
        " with its links, devices and notifications. It cannot be undone.",
      ),
      hint(effects.games),
      field("Type your email address to confirm", typed),
    );
  }

  const items = [
    row(
      ["Lost a device?"],
      "End your sign-in on all of them.",
      button("Sign out everywhere", signOut),
    ),
    row(
      ["Leaving for good?"],
      "Remove your account from this server.",
      button("Delete account", deleteAccount, { look: "action quiet grave" }),
    ),
  ];
  return card("Sign-ins and deletion", rows(items, ""));
}
