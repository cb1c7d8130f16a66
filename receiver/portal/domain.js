// Proving a domain: its file, and what the broker finds wrong with it.
import { button } from "../account/controls.js";
import { count } from "../account/format.js";
import { box, card, hint, title, withAttributes } from "../account/parts.js";
import { make } from "../common/dom.js";
import { associationCards } from "./association.js";
import { gameLink } from "./urls.js";

/** @param {import("./types.js").Visitor} visitor @param {import("./types.js").Overview} me @param {import("./types.js").Domain} domain */
export function domainView(visitor, me, domain) {
  const findings = withAttributes(box("findings"), { role: "status" });
  async function check() {
    findings.replaceChildren(hint("Fetching the file…"));
    const checking = visitor.call("POST", `/portal/domains/${domain.id}/verify`, {});
    const found = await checking.finally(() => findings.replaceChildren());
    if (!found.verified) {
      findings.append(...problemList(found.problems));
      return findings.scrollIntoView({ block: "nearest" });
    }
    const heading = title("Domain verified");
    view.replaceChildren(box("heading", heading, hint(domain.origin)), verifiedCard(found, me));
    heading.focus();
  }
  const view = box(
    "stack",
    box("heading", title("Prove your domain"), hint(domain.origin)),
    box("columns even", ...associationCards(me, domain)),
    card(
      "3. Check it",
      box("buttons", button("Check the file", check, { look: "action" })),
      findings,
    ),
  );
  return view;
}

/** @param {string[]} problems */
const problemList = (problems) => [
  make("h3", {}, `${count(problems.length, "problem")} to fix`),
  make("ul", {}, ...problems.map((problem) => make("li", {}, problem))),
];

/** @param {{ gameId: string, contact: string }} found @param {import("./types.js").Overview} me */
function verifiedCard({ gameId, contact }, { delivery }) {
  const aboutKey =
    delivery === "folder"
      ? ["This server sends no mail, so create a test key on the game's page."]
      : [
          "A test key is being mailed to ",
          make("strong", {}, contact),
          ". You can also create one on the game's page.",
        ];
  return card(
    `${gameId} is yours`,
    hint(...aboutKey),
    box("buttons", make("a", { className: "action", href: gameLink(gameId) }, "Open the game")),
  );
}
