// Soaks the nodes, restarts them twice, and fails if they miss a target.
import { setTimeout as pause } from "node:timers/promises";
import { parseArgs } from "node:util";
import { until } from "../../tests/support/wait.js";
import { withScope } from "../stream/round.js";
import { Crowd, PLAYERS_A_ROOM } from "./crowd.js";
import { markdown, meetsTargets } from "./report.js";
import { anonymousBytes, cpuSeconds, replace, startRig } from "./rig.js";

const SAMPLES = 36;
const PATIENCE_MS = 120_000;
/** Long enough for the SDK to trust a socket, and so start its backoff afresh. */
const SETTLE_MS = 3000;

function readPlan() {
  const text = (fallback) => ({ type: "string", default: fallback });
  const options = { minutes: text("3"), rooms: text("2000"), alone: { type: "boolean" } };
  const { values } = parseArgs({ options });
  const [minutes, rooms] = [Number(values.minutes), Number(values.rooms)];
  if (!(minutes > 0)) throw new Error("--minutes takes a number above 0");
  if (!/^[1-9]\d*$/.test(values.rooms)) throw new Error("--rooms takes a whole number above 0");
  const sockets = rooms * (PLAYERS_A_ROOM + 1);
  const files = process.report.getReport().userLimits.open_files.soft;
  if (files < sockets + 1000) {
    throw new Error(`a process may open ${files} files; raise \`ulimit -Hn\`, or lower --rooms`);
  }
  return { alone: values.alone, minutes, rooms, sockets };
}

async function soak({ nodes }, crowd, minutes) {
  await crowd.play({ churn: true });
  const start = performance.now();
  const samples = [];
  for (let index = 0; index <= SAMPLES; index++) {
    await pause(Math.max(0, start + (index * minutes * 60_000) / SAMPLES - performance.now()));
    samples.push({
      seconds: (performance.now() - start) / 1000,
      connected: crowd.connected,
      bytes: nodes.map(anonymousBytes),
      cpu: nodes.map(cpuSeconds),
    });
  }
  await crowd.play({ churn: false });
  return samples;
}

/** The seconds from the signal to each step of the way back. */
async function restart({ nodes }, crowd, signal) {
  await until("every socket to connect", () => crowd.connected === crowd.sockets.length);
  await pause(SETTLE_MS);
  const start = performance.now();
  const secondsTo = (time) => (time - start) / 1000;
  const listened = await Promise.all(nodes.map((node) => replace(node, signal)));
  const listening = secondsTo(Math.max(...listened) - performance.timeOrigin);

  const { sockets } = crowd;
  const isBack = (socket) => socket.connected && socket.welcomedAt > start;
  await until("every welcome", () => sockets.every(isBack), PATIENCE_MS).catch(() => {});
  const times = sockets.map((socket) => (isBack(socket) ? secondsTo(socket.welcomedAt) : Infinity));
  times.sort((a, b) => a - b);

  const back = performance.now();
  const silent = () => crowd.rooms.filter((room) => !(room.heardAt > back));
  await until("a press in every room", () => silent().length === 0, PATIENCE_MS).catch(() =>
    crowd.troubles.push(`after ${signal}, ${silent().length} rooms carried no press`),
  );
  return { signal, listening, median: times[times.length >> 1], all: times.at(-1) };
}

async function run(scope, plan) {
  const rig = await startRig(scope, plan);
  const emptyBytes = rig.nodes.map(anonymousBytes);
  const crowd = new Crowd(scope, rig);
  console.error(`Opening ${plan.rooms} rooms`);
  await crowd.gather(plan.rooms);
  await until("every welcome", () => crowd.connected === plan.sockets);
  console.error(`Soaking for ${plan.minutes} minutes`);
  const samples = await soak(rig, crowd, plan.minutes);
  const counts = { ...crowd.counts };
  const restarts = [];
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    console.error(`Restarting by ${signal}`);
    restarts.push(await restart(rig, crowd, signal));
  }
  return { ...plan, emptyBytes, samples, counts, restarts, troubles: [...crowd.troubles] };
}

const plan = readPlan();
const results = await withScope((scope) => run(scope, plan));
console.log(markdown(results));
if (!meetsTargets(results)) process.exitCode = 1;
