// A game with no SDK for a renderer to show, which tells the test what reaches it.
import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { startSite } from "../site.js";
import { until } from "../wait.js";

export const SMALL_TV = { viewport: { width: 640, height: 360 } };

/** Blue, and green while a key is down. It hums. */
const WITNESS = `<body style="background: blue"><script>
  function tell(line) {
    // Synchronous, so that the lines keep their order.
    const request = new XMLHttpRequest();
    request.open("POST", "/seen", false);
    request.send(line);
  }
  onkeydown = onkeyup = ({ type, code, isTrusted }) => {
    document.body.style.background = type === "keydown" ? "green" : "blue";
    if (isTrusted) tell(type + " " + code);
  };
  addEventListener("castbroker:input", ({ detail }) => tell(JSON.stringify(detail)));

  const readings = [];
  setInterval(() => {
    for (const { index, buttons, axes } of navigator.getGamepads().filter(Boolean)) {
      const pressed = buttons.flatMap((button, at) => (button.pressed ? [at] : []));
      const reading = "pad " + index + " buttons [" + pressed + "] axes [" + axes + "]";
      if (reading !== readings[index]) tell((readings[index] = reading));
    }
  }, 20);

  const audio = new AudioContext();
  const hum = new OscillatorNode(audio);
  hum.connect(audio.destination);
  hum.start();
</script>`;

export async function startWitness(t) {
  const lines = [];
  const witness = {
    isBroken: false,
    /** Waits for the page's next lines, which must be just these. */
    async sees(...expected) {
      await until(expected.join(", "), () => lines.length >= expected.length);
      const seen = lines.splice(0, expected.length);
      const parsed = seen.map((line) => (line.startsWith("{") ? JSON.parse(line) : line));
      assert.deepEqual(parsed, expected);
    },
  };
  witness.url = await startSite(t, {
    "/": (_, response) =>
      response
        .writeHead(witness.isBroken ? 500 : 200, { "content-type": "text/html" })
        .end(WITNESS),
    "/seen": async (request, response) => {
      lines.push(await text(request));
      response.end();
    },
  });
  return witness;
}

/** Waits until the TV shows video with nothing but the lobby over it. */
export async function playing(tv) {
  await tv.locator("#stream.playing").waitFor();
  await tv.locator("#notice").waitFor({ state: "hidden" });
  await tv.locator("#toast").waitFor({ state: "hidden" });
}
