// Races castbroker against Selkies, and fails if it misses a target.
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { startSite } from "../../tests/browser/harness.js";
import { VIEWER_PAGE, startCastbroker } from "./castbroker.js";
import { markdown, meetsTargets } from "./report.js";
import { measurePlay, measureWithSpare, withScope } from "./round.js";
import { startSelkies } from "./selkies.js";
import { startViewerBrowser } from "./viewer.js";

/** The game draws its count of presses as one byte. */
const MOST_PRESSES = 120;

const TURNS = {
  async castbroker(scope, rig, presses) {
    const server = await startCastbroker(scope, rig);
    return { ...(await measurePlay(server, presses)), startMs: server.startMs };
  },
  async webrtc(scope, rig, presses) {
    return measurePlay(await startSelkies(scope, rig, "webrtc"), presses);
  },
  async websockets(scope, rig, presses) {
    return measurePlay(await startSelkies(scope, rig, "websockets"), presses);
  },
  async warm(scope, rig) {
    const server = await startCastbroker(scope, rig, { warm: 1 });
    return { startMs: server.startMs, memory: await measureWithSpare(server) };
  },
};

function readPlan() {
  const text = (fallback) => ({ type: "string", default: fallback });
  const { values } = parseArgs({ options: { rounds: text("4"), presses: text("50") } });
  for (const [name, value] of Object.entries(values)) {
    if (!/^[1-9]\d*$/.test(value)) throw new Error(`--${name} takes a whole number above 0`);
  }
  if (values.presses > MOST_PRESSES) throw new Error(`--presses is at most ${MOST_PRESSES}`);
  return { rounds: Number(values.rounds), presses: Number(values.presses) };
}

async function race(scope, plan) {
  const game = readFileSync(new URL("game.html", import.meta.url));
  const site = await startSite(scope, { "/game": game, "/viewer": VIEWER_PAGE });
  const rig = { site, browser: await startViewerBrowser(scope) };
  const names = Object.keys(TURNS);
  const turns = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < plan.rounds; round++) {
    for (let place = 0; place < names.length; place++) {
      const name = names[(round + place) % names.length];
      console.error(`Round ${round + 1} of ${plan.rounds}: ${name}`);
      turns[name].push(await withScope((turn) => TURNS[name](turn, rig, plan.presses)));
    }
  }
  const versions = { chromium: rig.browser.version(), selkies: process.env.SELKIES_VERSION };
  return { ...plan, versions, turns };
}

const plan = readPlan();
const results = await withScope((scope) => race(scope, plan));
console.log(markdown(results));
if (!meetsTargets(results)) process.exitCode = 1;
