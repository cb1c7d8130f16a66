// castbroker against Selkies in both its modes, and a warm start against a cold one.
import { startCastbroker } from "../castbroker.js";
import { figures, median, ratio, row, times, verdict } from "../report.js";
import { measurePlay, measureWithSpare } from "../round.js";
import { startSelkies } from "../selkies.js";

const SERVERS = {
  castbroker: "castbroker",
  webrtc: "Selkies, WebRTC",
  websockets: "Selkies, WebSocket",
};

const TARGETS = [
  { name: "Input to picture, p50", figure: "p50", most: 0.9 },
  { name: "Input to picture, p95", figure: "p95", most: 0.9 },
  { name: "Server CPU", figure: "cpu", most: 1 },
  { name: "Memory", figure: "memory", most: 0.8 },
];
const MOST_WARM_TO_COLD = 0.25;

export const TURNS = {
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

const warmToCold = (turns) => median(turns.warm, "startMs") / median(turns.castbroker, "startMs");

export const meetsTargets = ({ turns }) =>
  TARGETS.every(({ figure, most }) => ratio(figure, turns.castbroker, turns.webrtc) <= most) &&
  warmToCold(turns) <= MOST_WARM_TO_COLD;

function targetRow({ name, figure, most }, turns) {
  const against = (peer) => ratio(figure, turns.castbroker, peer);
  const [webrtc, websockets] = [turns.webrtc, turns.websockets].map(against);
  return row(name, times(webrtc), verdict(webrtc, most), times(websockets));
}

export function markdown(results) {
  const { turns } = results;
  const [cold, warm] = [turns.castbroker, turns.warm].map((it) =>
    Math.round(median(it, "startMs")),
  );
  const spare = Math.round(median(turns.warm, "memory") - median(turns.castbroker, "memory"));
  return `## A stream at 720p30 in H.264, beside Selkies ${process.env.SELKIES_VERSION}

${figures(results, SERVERS)}

| castbroker's | To Selkies over WebRTC | Target | To Selkies over WebSocket |
|---|---|---|---|
${TARGETS.map((target) => targetRow(target, turns)).join("\n")}

From the create call to the first frame takes ${cold} ms cold and ${warm} ms warm, which is \
${times(warmToCold(turns))} (${verdict(warmToCold(turns), MOST_WARM_TO_COLD)}). A warm spare adds ${spare} MB.`;
}
