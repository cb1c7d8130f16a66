// Shows scene.html as a stream, in the shape of this window.
import "../../sdk/stream-canvas.js";

/** @typedef {import("../../sdk/stream.js").StreamState} StreamState */

const MOST_PIXELS = 1280 * 720;
const HEADINGS = {
  initializing: "Starting a renderer",
  connecting: "Connecting",
  streaming: "",
  reconnecting: "Reconnecting",
  error: "The stream failed",
  ended: "The stream has ended",
};

const find = (/** @type {string} */ selector) =>
  /** @type {HTMLElement} */ (document.querySelector(selector));
const canvas = /** @type {import("../../sdk/stream-canvas.js").StreamCanvasElement} */ (
  find("stream-canvas")
);

/** @param {StreamState} state */
function show({ status, errorMessage = "", resolution, fps, latency }) {
  const over = status === "error" || status === "ended";
  find("#notice").hidden = status === "streaming";
  find("#notice").classList.toggle("busy", !over);
  find("#notice h1").textContent = HEADINGS[status];
  find("#notice p").textContent = errorMessage;
  find("#again").hidden = !over;
  // A TV's remote has no pointer.
  if (over) find("#again").focus();

  const measures = [
    resolution,
    fps != null && `${fps} fps`,
    latency != null && `${latency} ms ping`,
  ];
  find("#measures").textContent = measures.filter(Boolean).join(" · ");
}

function fitWindow() {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (!width || !height) return;
  const scale = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
  const even = (/** @type {number} */ length) => 2 * Math.round((length * scale) / 2);
  canvas.setAttribute("resolution", `${even(width)}x${even(height)}`);
}

/** Only the broker knows by which address its renderer reaches the scene. */
async function start() {
  try {
    const response = await fetch("../../demo/stream-token", { method: "POST" });
    const { renderUrl, error } = await response.json();
    if (error) throw new Error(error.message);
    fitWindow();
    if (canvas.getAttribute("url") === renderUrl) canvas.restart();
    else canvas.setAttribute("url", renderUrl);
  } catch (error) {
    const errorMessage = `Is castbroker demo running? ${/** @type {Error} */ (error).message}`;
    show({ status: "error", errorMessage });
  }
}

canvas.addEventListener("statechange", () => show(canvas.state));
canvas.addEventListener("ready", () => canvas.focus());
find("#again").addEventListener("click", start);
addEventListener("resize", fitWindow);
start();
