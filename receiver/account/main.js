// The /account page: what a user has linked and registered, and the ways to leave.
import { devicesCard } from "./devices.js";
import { linksCard } from "./links.js";
import { show, signInSheet, topBar } from "./page.js";
import { box, hint, named, title } from "./parts.js";
import { signOutAndDeleteCard } from "./sign-out-and-delete.js";
import { Visitor } from "./visitor.js";

const visitor = new Visitor("play", () => show(load));

async function load() {
  if (!visitor.isSignedIn) {
    const detail = "Sign in to see the games and devices that are linked to you.";
    return signInSheet(visitor, "Your account", detail);
  }
  const { email } = await visitor.call("GET", "/auth/me");
  const [links, devices] = await Promise.all([
    visitor.call("GET", "/auth/linked-accounts"),
    visitor.call("GET", "/notifications/devices"),
  ]);
  return box(
    "view narrow",
    topBar(visitor, "castbroker"),
    box("heading", title("Your account"), hint("Signed in as ", named(email))),
    linksCard(visitor, links),
    devicesCard(visitor, devices, links),
    signOutAndDeleteCard(visitor, email),
  );
}

show(load);
