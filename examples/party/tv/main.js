// Thin Ice on the TV: feeds the phones' input to the rules, and their events to eyes, ears and hands.
import { connectScreen } from "../../../sdk/screen.js";
import {
  advance,
  createGame,
  press,
  resumeMatch,
  seatPlayers,
  steer,
  waitFor,
} from "../rules/game.js";
import { Effects } from "./effects.js";
import { showHud } from "./hud.js";
import { Phones, isPhoneState } from "./phones.js";
import { drawScene } from "./scene.js";
import { Sound } from "./sound.js";
import { Stage } from "./stage.js";

/** After a longer stall the game slows down rather than jumps. */
const LONGEST_FRAME_SECONDS = 0.2;

const screen = connectScreen();
const game = createGame(Math.random);
const stage = new Stage(/** @type {HTMLCanvasElement} */ (document.getElementById("stage")));
const effects = new Effects(stage);
const sound = new Sound(/** @type {HTMLElement} */ (document.getElementById("muted")));
const phones = new Phones(screen);

const takeSeats = () => seatPlayers(game, screen.players);
const watchLinks = () =>
  waitFor(
    game,
    screen.waitingFor.map(({ playerId }) => playerId),
  );
/** Until then, the room's state is an earlier page's, and must not be written over. */
let isWelcomed = false;
screen.on("ready", () => {
  takeSeats();
  if (!isWelcomed && isPhoneState(screen.state)) resumeMatch(game, screen.state);
  isWelcomed = true;
});
screen.on("player", takeSeats);
screen.on("pause", watchLinks);
screen.on("resume", watchLinks);
screen.on("ended", () => seatPlayers(game, []));
screen.showLobby(true);

screen.on("input", ({ from, inputType, inputData }) => {
  const player = game.players.find(({ id }) => id === from);
  if (!player || !inputData) return;
  if (inputType === "stick") steer(player, inputData);
  if (inputType === "button" && inputData.pressed) press(game, player, inputData.id);
});

let previousFrame = 0;

/** @param {number} now */
function frame(now) {
  requestAnimationFrame(frame);
  const seconds = Math.min((now - previousFrame) / 1000, LONGEST_FRAME_SECONDS);
  previousFrame = now;

  for (const event of advance(game, seconds)) {
    if (event.type === "phase") screen.showLobby(event.phase === "lobby");
    effects.show(event);
    sound.play(event);
    phones.signal(event);
  }
  if (isWelcomed) phones.update(game);
  sound.keepBeat(game);
  showHud(game);

  const winner = game.phase === "result" ? game.arena.penguins[0] : undefined;
  stage.beginFrame(seconds, game.phase === "lobby", winner);
  effects.advance(game, seconds);
  drawScene(stage, game, effects);
}
requestAnimationFrame(frame);
