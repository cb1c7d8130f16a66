// What is shown for a link that cannot be answered.
import { message } from "../account/page.js";
import { make } from "../common/dom.js";

export const unknownView = () =>
  message(
    "This link is not known",
    "It may be old, or only partly copied. Start again from the game.",
  );

export const withdrawnView = () =>
  message(
    "This link no longer works",
    "The game has changed its address. Start again from the game.",
  );

/** @param {import("./request.js").LinkRequest} request @param {"linked" | "declined" | "expired"} status */
export function closedView({ gameName, origin }, status) {
  const [heading, detail] = {
    linked: ["This link was used already", `An account was linked to ${gameName} with it.`],
    declined: [
      "This link was declined",
      `Nothing was shared. To link after all, start again from ${gameName}.`,
    ],
    expired: ["This link has expired", `A link lasts 30 minutes. Start again from ${gameName}.`],
  }[status];
  return message(
    heading,
    detail,
    make("a", { className: "action", href: origin }, `Go to ${new URL(origin).host}`),
    status === "linked" ? make("a", { className: "action", href: "account" }, "Your account") : "",
  );
}
