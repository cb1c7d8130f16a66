// The /link-account page: a game asks to be linked, and the user answers.
import { button } from "../account/controls.js";
import { message, sheet, show } from "../account/page.js";
import { box, hint, named } from "../account/parts.js";
import { signInForm } from "../account/sign-in.js";
import { Visitor, callBroker, hasCode } from "../account/visitor.js";
import { make } from "../common/dom.js";
import { closedView, unknownView, withdrawnView } from "./closed-views.js";
import { introduction, whatIsShared } from "./request.js";

/** @typedef {import("./request.js").LinkRequest} LinkRequest */

const ALLOW_DELAY_MS = 700;

const token = new URLSearchParams(location.search).get("token") || "";
const visitor = new Visitor("play", () => show(load));

async function load() {
  if (!token) return unknownView();
  /** @type {LinkRequest} */
  let request;
  try {
    request = await callBroker("POST", "/auth/link-request", { token });
  } catch (error) {
    if (hasCode(error, "link_not_found")) return unknownView();
    if (hasCode(error, "origin_not_allowed")) return withdrawnView();
    throw error;
  }
  if (request.status !== "pending") return closedView(request, request.status);

  const decline = button("Decline", () =>
    answer(request, callBroker("POST", "/auth/link-request/decline", { token })),
  );
  if (!visitor.isSignedIn) {
    const why = "Sign in first. You then see what is shared, and decide.";
    return sheet(introduction(request), signInForm(visitor, { why, beside: [decline] }));
  }

  const { email } = await visitor.call("GET", "/auth/me");
  const allow = () =>
    answer(request, visitor.call("POST", "/auth/link-request/confirm", { token }));
  const notYou = button("Not you?", () => visitor.signOut(), { look: "link" });
  const account = make("a", { href: "account", target: "_blank" }, "your account");
  return sheet(
    introduction(request),
    hint("Signed in as ", make("strong", {}, named(email)), ". ", notYou),
    whatIsShared(request),
    box("buttons", enableAfterDelay(button("Allow", allow, { look: "action" })), decline),
    make(
      "p",
      { className: "hint small" },
      "Allow only if you began this in the game yourself. You can unlink it in ",
      account,
      ".",
    ),
  );
}

/** A tap that was meant for what stood there before must not consent. @param {HTMLButtonElement} control */
function enableAfterDelay(control) {
  control.disabled = true;
  setTimeout(() => (control.disabled = false), ALLOW_DELAY_MS);
  return control;
}

/** @param {LinkRequest} request @param {Promise<{ redirectUrl: string }>} sent */
async function answer({ origin }, sent) {
  try {
    const { redirectUrl } = await sent;
    const onward = make("a", { className: "action", href: redirectUrl }, "Continue");
    await show(async () => message("Back to the game", `Taking you to ${origin}`, onward));
    location.replace(redirectUrl);
  } catch (error) {
    if (!hasCode(error, "link_closed", "link_not_found", "origin_not_allowed")) throw error;
    await show(load);
  }
}

show(load);
