// Developers and an operator, who use the portal's routes with no page.
import { startSite } from "../site.js";
import { signInByApi } from "./mail.js";

export const [DEVELOPER, CONTACT, OPERATOR] = ["dev", "team", "operator"].map(
  (name) => `${name}@example.com`,
);
export const PORTAL_FLAGS = ["--allow-private-urls", "--operator", OPERATOR];

/** Gives what calls the routes under `/portal` in that person's name. */
export async function signInToPortal(broker, mail, email) {
  const { sessionToken } = await signInByApi(broker, mail, email, "portal");
  return (method, path, body) => broker.call(method, `/portal${path}`, sessionToken, body);
}

/** A game's site. `prove` publishes its file, with any changes, and has a developer check it. */
export async function startDomain(t, appId) {
  const served = {};
  const site = await startSite(t, served);
  const file = {
    appId,
    name: "Quiz Night",
    version: "1.0.0",
    contact: CONTACT,
    features: ["authentication"],
    apiVersion: "v1",
  };
  async function prove(developer, changes) {
    const { id, verification } = await developer("POST", "/domains", { domain: site });
    Object.assign(file, changes, { verification });
    served["/.well-known/opengame-association.json"] = JSON.stringify(file);
    return developer("POST", `/domains/${id}/verify`, {});
  }
  return { site, prove };
}

export const testKeyIn = ({ text }) => /cb_test_\w+/.exec(text)[0];
