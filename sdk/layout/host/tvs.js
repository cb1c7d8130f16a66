import { build } from "../page.js";
import { actionButton, entryForm, section } from "./parts.js";

/**
 * Puts the game on a TV that shows a pairing code, or takes it off them all.
 * @param {import("../../player.js").Player} player @param {URL | null} base The broker's.
 * @returns {import("./parts.js").Section}
 */
export function tvs(player, base) {
  const { element, body, report, attempt } = section("TVs");
  const page = base ? build("b", {}, `${base.host}${base.pathname}tv`) : "the pairing page";
  const { form, field } = entryForm("Code on the TV", "Add", async (typed) => {
    // Phones turn a typed hyphen into all sorts of dash.
    const added = await attempt(() => player.host.pairScreen(typed.replace(/\W/g, "")));
    if (added) report("The game is on its way to that TV.");
    return added;
  });
  field.setAttribute("autocapitalize", "characters");

  const warning = {
    title: "Disconnect every TV?",
    detail: "Their link stops working, for anyone who has copied it too. Players keep their seats.",
    yes: "Yes, disconnect",
  };
  async function revoke() {
    if (!(await attempt(player.host.revokeReceiver, warning))) return;
    report("The old link no longer works. Add a TV by its code to play on.");
  }
  body.append(
    build("p", { class: "cb-faint" }, "To add one, open ", page, " in its browser."),
    form,
    build(
      "div",
      { class: "cb-row" },
      build("small", {}, "If a stranger has the TV's link:"),
      actionButton("Disconnect all", revoke, "Disconnect all TVs"),
    ),
  );
  return { element, refresh() {} };
}
