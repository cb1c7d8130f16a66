// Puts one view at a time on the page.
import { byId, make } from "../common/dom.js";
import { button } from "./controls.js";
import { explain } from "./format.js";
import { box, hint, title } from "./parts.js";
import { signInForm } from "./sign-in.js";

/** @typedef {import("./parts.js").Child} Child */
/** @typedef {import("./visitor.js").Visitor} Visitor */

let newest = 0;

/** Shows the view that `load` gives, unless a newer one was asked for meanwhile. @param {() => Promise<HTMLElement>} load */
export async function show(load) {
  const turn = ++newest;
  const view = await load().catch((error) =>
    message(
      "That did not load",
      explain(error),
      button("Try again", () => show(load), { look: "action" }),
    ),
  );
  if (turn !== newest) return;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  byId("page").replaceChildren(view);
  scrollTo(0, 0);
  const heading = view.querySelector("h1");
  if (!heading) return;
  document.title = heading.textContent || document.title;
  heading.focus({ preventScroll: true });
}

const logo = () => box("logo");

/** A view with one thing to do. @param {Child[]} above @param {...Child} children */
export const sheet = (above, ...children) =>
  box("sheet", make("header", {}, logo(), ...above), make("section", {}, ...children));

/** @param {string} heading @param {string} detail @param {...Child} actions */
export const message = (heading, detail, ...actions) =>
  make(
    "section",
    { className: "message" },
    logo(),
    title(heading),
    hint(detail),
    box("buttons", ...actions),
  );

/** @param {Visitor} visitor @param {string} heading @param {string} detail */
export const signInSheet = (visitor, heading, detail) =>
  sheet([title(heading), hint(detail)], signInForm(visitor));

/** The top of a signed-in view. @param {Visitor} visitor @param {Child} place @param {...Child} who */
export function topBar(visitor, place, ...who) {
  const signOut = button("Sign out", () => visitor.signOut());
  return make(
    "header",
    { className: "top-bar" },
    box("place", logo(), place),
    box("who", ...who),
    signOut,
  );
}
