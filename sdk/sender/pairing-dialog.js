// Asks for the code that a TV shows at /tv.
import { build } from "../layout/page.js";
import { showDialog } from "./dialog.js";

/** @param {{ code: string, message: string, status: number, retryAfter?: number }} error */
function explain({ code, message, status, retryAfter }) {
  if (code === "pairing_not_found") {
    return "No TV shows that code. Use the one under “Play on this TV”, not the players' code.";
  }
  if (code === "session_ended") return "This game has ended.";
  if (code === "forbidden") return "Only the game's host can put it on a TV.";
  if (status === 429) return `Too many tries. Wait ${retryAfter || "a few"} s.`;
  return message;
}

/**
 * Its answer is `paired`, `picker` or "".
 * @param {{ tvUrl: string, problem: string, hasPicker: boolean, pair(code: string): Promise<void> }} options
 */
export function askForCode({ tvUrl, problem, hasPicker, pair }) {
  const address = build("strong", {}, tvUrl.replace(/^https?:\/\//, ""));
  const field = build("input", {
    autocomplete: "off",
    autocapitalize: "characters",
    autocorrect: "off",
    spellcheck: "false",
    enterkeyhint: "go",
    maxlength: "32",
    "aria-describedby": "problem",
  });
  const alert = build("p", { id: "problem", role: "alert" }, problem);
  const submit = build("button", { type: "submit" }, "Connect");
  const content = [
    build("p", {}, "In the TV's browser, open ", address),
    build("label", {}, "Then enter the code that it shows", field),
    alert,
  ];
  const choices = { "": "Cancel", ...(hasPicker && { picker: "Nearby TVs" }) };
  const dialog = showDialog("Play on the TV", content, choices, submit);

  /** @param {string} text */
  function complain(text) {
    alert.textContent = text;
    field.focus();
    field.select();
  }

  field.oninput = () => (alert.textContent = "");
  submit.onclick = (event) => {
    event.preventDefault();
    if (!field.value.trim()) return complain("Enter the code that the TV shows.");
    submit.disabled = true;
    pair(field.value)
      .then(
        () => dialog.close("paired"),
        (error) => complain(explain(error)),
      )
      .then(() => (submit.disabled = false));
  };
  return dialog;
}
