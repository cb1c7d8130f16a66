// A broker as its users run it, watched through the SDK.
import { startBroker } from "../../tests/support/broker.js";
import { until } from "../../tests/support/wait.js";
import { Family } from "./processes.js";
import { Viewer } from "./viewer.js";

export const VIEWER_PAGE = `<!doctype html><body style="margin: 0; height: 100vh"></body>`;

export async function startCastbroker(scope, { browser, site }, options = {}) {
  const { warm = 0, flags = [], resolution = "1280x720" } = options;
  const family = new Family();
  const args = ["--allow-private-urls", "--warm-renderers", String(warm), ...flags];
  const broker = await startBroker(scope, { args, env: family.env });
  const token = await broker.call("POST", "/stream/token", broker.createKey("bench", site), {});
  const viewer = await Viewer.open(scope, browser, `${site}/viewer`, resolution);
  await viewer.page.evaluate(async (url) => {
    window.sdk = await import(url);
  }, `${broker.url}/sdk/stream.js`);

  const warmed = (count) =>
    until("a warm renderer", () => broker.stderr.split("a renderer is warm").length > count);
  await warmed(warm);
  const askedAt = await viewer.page.evaluate(createStream, {
    brokerUrl: broker.url,
    token,
    resolution,
  });
  return { family, viewer, warmed, startMs: (await viewer.firstFrameAt()) - askedAt };
}

/** Runs in the viewer's page, and gives the time of the call. */
function createStream({ brokerUrl, token, resolution }) {
  const askedAt = performance.now();
  const stream = window.sdk.createStream({
    container: document.body,
    brokerUrl,
    getToken: async () => token,
    url: "/game",
    renderOptions: { resolution, targetFps: 30 },
  });
  stream.on("ready", () => stream.focus());
  return askedAt;
}
