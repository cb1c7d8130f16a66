// The two steps of signing in: an address, and the code that was mailed to it.
import { make } from "../common/dom.js";
import { button, field, form, problem, textInput, typedIn } from "./controls.js";
import { box, hint, withAttributes } from "./parts.js";

/** @typedef {import("./visitor.js").Visitor} Visitor */
/** @typedef {import("./visitor.js").Delivery} Delivery */

/**
 * @param {Visitor} visitor
 * @param {{ why?: string, beside?: HTMLElement[] }} [firstStep] What else it says and offers.
 */
export function signInForm(visitor, { why, beside } = {}) {
  const address = textInput({
    type: "email",
    autocomplete: "email",
    placeholder: "you@example.com",
  });
  /** @param {boolean} needsCode */
  async function goOn(needsCode) {
    const email = typedIn(address, "Enter your email address.");
    if (!/^\S+@\S+$/.test(email)) throw new Error("Enter an address such as you@example.com.");
    const delivery = needsCode ? await visitor.requestCode(email) : null;
    showStep(codeStep(visitor, email, delivery, () => showStep(addressStep)));
  }
  /** @param {HTMLElement} step */
  function showStep(step) {
    steps.replaceChildren(step);
    step.querySelectorAll("input")[0].focus();
  }
  const addressStep = form(
    { submit: "Send me a code", work: () => goOn(true), beside },
    why ? hint(why) : "",
    visitor.lapse ? problem(visitor.lapse) : "",
    field("Email address", address),
  );
  // A phone may reload the page while its owner reads the mail.
  addressStep.append(
    box(
      "asides",
      button("I have a code already", () => goOn(false), { look: "link" }),
    ),
  );
  const steps = box("sign-in", addressStep);
  return steps;
}

/** Where to find the code. @param {string} what @param {string} email @param {Delivery | null} delivery */
function directions(what, email, delivery) {
  const address = make("strong", {}, email);
  if (delivery === "mail") return [`Enter the ${what} that was sent to `, address, "."];
  if (!delivery) return [`Enter the ${what} for `, address, "."];
  return [
    `This server sends no mail. Its operator can read the ${what} for `,
    address,
    " in the mail folder of its data directory.",
  ];
}

/**
 * @param {Visitor} visitor @param {string} email
 * @param {Delivery | null} delivery `null` if this page asked for no code.
 * @param {() => void} goBack
 */
function codeStep(visitor, email, delivery, goBack) {
  const code = textInput({
    className: "code",
    inputMode: "numeric",
    autocomplete: "one-time-code",
    placeholder: "······",
  });
  const digits = () => code.value.replace(/\D/g, "");
  const sent = withAttributes(hint(), { role: "status" });
  /** @param {string} what @param {Delivery | null} how */
  const saySent = (what, how) =>
    sent.replaceChildren(...directions(what, email, how), " It works for ten minutes.");

  async function verify() {
    code.select();
    if (digits().length !== 6) throw new Error("The code has six digits.");
    await visitor.signIn(email, digits());
  }
  async function resend() {
    saySent("new code", await visitor.requestCode(email));
    code.value = "";
    code.focus();
  }
  const step = form({ submit: "Sign in", work: verify }, sent, field("Six-digit code", code));
  step.append(
    box(
      "asides",
      button("Send a new code", resend, { look: "link" }),
      button("Use another address", goBack, { look: "link" }),
    ),
  );
  code.oninput = () => digits().length === 6 && step.requestSubmit();
  saySent("code", delivery);
  return step;
}
