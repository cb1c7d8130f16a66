// Runs one of the races in interleaved rounds, and fails if castbroker misses a target.
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { startSite } from "../../tests/support/site.js";
import { VIEWER_PAGE } from "./castbroker.js";
import * as forwarding from "./races/forwarding.js";
import * as selkies from "./races/selkies.js";
import { withScope } from "./round.js";
import { startViewerBrowser } from "./viewer.js";

/** The game draws its count of presses as one byte. */
const MOST_PRESSES = 120;

function readPlan() {
  const text = (fallback) => ({ type: "string", default: fallback });
  const options = { rounds: text("4"), presses: text("50"), forwarding: { type: "boolean" } };
  const { forwarding: isForwarding, ...values } = parseArgs({ options }).values;
  for (const [name, value] of Object.entries(values)) {
    if (!/^[1-9]\d*$/.test(value)) throw new Error(`--${name} takes a whole number above 0`);
  }
  if (values.presses > MOST_PRESSES) throw new Error(`--presses is at most ${MOST_PRESSES}`);
  const race = isForwarding ? forwarding : selkies;
  return { race, rounds: Number(values.rounds), presses: Number(values.presses) };
}

async function run(scope, plan) {
  const game = readFileSync(new URL("game.html", import.meta.url));
  const site = await startSite(scope, { "/game": game, "/viewer": VIEWER_PAGE });
  const rig = { site, browser: await startViewerBrowser(scope) };
  const names = Object.keys(plan.race.TURNS);
  const turns = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < plan.rounds; round++) {
    for (let place = 0; place < names.length; place++) {
      const name = names[(round + place) % names.length];
      console.error(`Round ${round + 1} of ${plan.rounds}: ${name}`);
      turns[name].push(await withScope((turn) => plan.race.TURNS[name](turn, rig, plan.presses)));
    }
  }
  return { ...plan, browserVersion: rig.browser.version(), turns };
}

const plan = readPlan();
const results = await withScope((scope) => run(scope, plan));
console.log(plan.race.markdown(results));
if (!plan.race.meetsTargets(results)) process.exitCode = 1;
