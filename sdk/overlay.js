// A corner panel that shows each player's path and round trip.

const PANEL_STYLE = {
  position: "fixed",
  left: "2vmin",
  bottom: "2vmin",
  zIndex: "2147483647",
  padding: "0.4em 0.7em",
  borderRadius: "0.5em",
  background: "rgba(10, 12, 20, 0.85)",
  color: "#fff",
  font: "calc(9px + 0.9vmin) / 1.5 monospace",
  whiteSpace: "pre",
  pointerEvents: "none",
};

/**
 * @param {import("./player.js").Player | import("./screen.js").Screen} source
 * @returns {() => void} Removes it.
 */
export function showOverlay(source) {
  const panel = document.createElement("div");
  panel.className = "castbroker-overlay";
  Object.assign(panel.style, PANEL_STYLE);

  function draw() {
    const rows = ("path" in source ? [source] : source.players).map(drawRow);
    panel.textContent = rows.length ? "" : "No players";
    for (const row of rows) panel.appendChild(row);
  }

  const on = /** @type {(name: string, listener: () => void) => () => void} */ (source.on);
  const stops = ["link", "player", "status"].map((name) => on(name, draw));
  draw();
  (document.body || document.documentElement).appendChild(panel);
  return () => {
    for (const stop of stops) stop();
    panel.remove();
  };
}

/** @param {{ name: string, color: string, status: string, path: string, rtt: number | null }} player */
function drawRow({ name, color, status, path, rtt }) {
  const reachable = path === "direct" || status === "joined" || status === "connected";
  const time = rtt === null ? "-" : rtt.toFixed(rtt < 10 ? 1 : 0);
  const row = document.createElement("div");
  row.textContent = `${reachable ? `${path.padEnd(6)} ${time.padStart(4)} ms` : status.padEnd(14)}  `;
  const label = row.appendChild(document.createElement("bdi"));
  label.textContent = name;
  label.style.color = color;
  return row;
}
