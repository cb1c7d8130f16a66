import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { python } from "../support/accounts/mail.js";
import { startBroker } from "../support/broker.js";
import { startExpo } from "../support/push/expo.js";
import { ORIGIN, openRoom, startGame } from "../support/rooms/quiz.js";
import { startSite } from "../support/site.js";
import { until } from "../support/wait.js";

/** Prometheus's own parser, which refuses all that breaks the OpenMetrics format. */
const PARSE = `
import json, sys
from prometheus_client.openmetrics.parser import text_string_to_metric_families as parse
print(json.dumps({it.name: [sample[:3] for sample in it.samples] for it in parse(sys.stdin.read())}))`;

async function sendPush(broker, key, deviceToken) {
  const { sessionToken } = await broker.call("POST", "/auth/anonymous");
  const link = { gameUserId: "ann", redirectUrl: ORIGIN };
  const { linkToken: token } = await broker.call("POST", "/auth/account-link-token", key, link);
  await broker.call("POST", "/auth/link-request/confirm", sessionToken, { token });
  const device = { deviceToken, platform: "ios" };
  await broker.call("POST", "/notifications/register", sessionToken, device);
  const notification = { type: "turn", title: "Your turn", body: "Go" };
  const recipient = { gameUserId: "ann" };
  await broker.call("POST", "/notifications/send", key, { recipient, notification });
}

test("metrics are on their own port, count what happened, and are all in the manual", async (t) => {
  const [expo, site] = await Promise.all([startExpo(t), startSite(t, { "/": "<p>A game" })]);
  const args = ["--metrics-listen", "127.0.0.1:0", "--renderers", "1", "--allow-private-urls"];
  const broker = await startBroker(t, { args: [...args, ...expo.args] });
  const [, url] = /metrics are at (\S+)/.exec(broker.stderr);
  const key = broker.createKey("quiz", ORIGIN, site);
  assert.equal((await fetch(`${broker.url}/metrics`)).status, 404);
  assert.equal((await fetch(new URL("/join", url))).status, 404);

  await broker.call("POST", "/webhooks", key, { url: site, events: ["session.created"] });
  await sendPush(broker, key, expo.newToken({}));
  const { session, seat } = await openRoom(broker, key);
  const { player, press } = await startGame(t, session, seat);
  for (let count = 0; count < 3; count++) await press();
  player.sendFrame({ type: "input", inputType: "press", inputData: "too long ".repeat(2000) });
  await player.take("error");
  await broker.call("DELETE", `/cast/session/${session.sessionId}/players/${seat.playerId}`, key);
  await player.closed;
  await broker.call("POST", "/stream/session", key, { renderUrl: site });

  const input = await until("the work in the background to be counted", async () => {
    const text = await (await fetch(url)).text();
    const signs = ["webhook_attempts_total", "push_attempts_total", "cast_sockets 1", "busy 1"];
    return signs.every((sign) => text.includes(sign)) && text;
  });
  const families = JSON.parse(execFileSync(python, ["-c", PARSE], { input }));
  const samples = Object.values(families).flat();
  for (const [name, label, expected] of [
    ["cast_inputs_total", "local", 3],
    ["cast_drops_total", "frame_too_large", 1],
    ["cast_closes_total", "4403", 1],
    ["renderers_limit", undefined, 1],
    ["push_attempts_total", "accepted", 1],
    ["webhook_attempts_total", "accepted", 1],
    ["http_requests_total", "404", 2],
  ]) {
    const values = samples
      .filter((it) => it[0] === `castbroker_${name}`)
      .filter(([, labels]) => !label || Object.values(labels).includes(label))
      .map(([, , value]) => value);
    assert.equal(
      values.reduce((sum, it) => sum + it, 0),
      expected,
      `${name} ${label}`,
    );
  }
  assert.ok(samples.find(([name]) => name === "castbroker_cast_relay_seconds_sum")[2] > 0);

  const manual = readFileSync(new URL("../../docs/operation.md", import.meta.url), "utf8");
  const listed = manual.split("## Metrics")[1].match(/(?<=^\| `)[a-z]+_[a-z_]+(?=`)/gm);
  const inManual = listed.map((name) => `castbroker_${name.replace(/_total$/, "")}`);
  assert.deepEqual(Object.keys(families).sort(), inManual.sort());
});
