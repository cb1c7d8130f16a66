// A stream straight from its renderer, against one that the broker forwards.
import { startCastbroker } from "../castbroker.js";
import { figures, ratio, row, times, verdict } from "../report.js";
import { measurePlay } from "../round.js";

const SERVERS = { direct: "Direct", vp8: "Forwarded, VP8", h264: "Forwarded, H.264" };
const FORWARDED = ["vp8", "h264"];
const MOST_TO_DIRECT = 1.1;

const turnWith = (flags) => async (scope, rig, presses) =>
  measurePlay(await startCastbroker(scope, rig, { flags, resolution: "640x360" }), presses);

export const TURNS = {
  direct: turnWith([]),
  vp8: turnWith(["--forward-all", "--forward-codec", "vp8"]),
  h264: turnWith(["--forward-all", "--forward-codec", "h264"]),
};

const toDirect = (turns, key) => ratio("p50", turns[key], turns.direct);

export const meetsTargets = ({ turns }) =>
  FORWARDED.every((key) => toDirect(turns, key) <= MOST_TO_DIRECT);

export function markdown(results) {
  const rows = FORWARDED.map((key) => {
    const value = toDirect(results.turns, key);
    return row(SERVERS[key], times(value), verdict(value, MOST_TO_DIRECT));
  });
  return `## A stream at 360p30, direct and forwarded

${figures(results, SERVERS)}

| Input to picture, p50 | To direct | Target |
|---|---|---|
${rows.join("\n")}`;
}
