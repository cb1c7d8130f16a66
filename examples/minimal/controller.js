import { connectPlayer } from "../../sdk/player.js";

const player = connectPlayer();
const [button] = document.querySelectorAll("button");

button.addEventListener("pointerdown", () => player.send("tap", {}));
player.on("ready", () => (button.style.background = player.color));
player.on("message", ({ taps }) => (button.textContent = `Taps: ${taps}`));
player.on("ended", () => (button.textContent = "Game over"));
