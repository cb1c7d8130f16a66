import { connectScreen, isolate } from "../../sdk/screen.js";

const screen = connectScreen();
const [board] = document.querySelectorAll("output");
const taps = new Map();

screen.on("input", ({ from, inputType }) => {
  if (inputType !== "tap") return;
  taps.set(from, (taps.get(from) || 0) + 1);
  screen.send({ taps: taps.get(from) }, from);
  const lines = screen.players.map(
    ({ playerId, name }) => `${isolate(name)}: ${taps.get(playerId) || 0}`,
  );
  board.textContent = lines.join("\n");
});
