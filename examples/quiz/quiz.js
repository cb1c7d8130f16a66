import { connectScreen, isolate } from "../../sdk/screen.js";

const QUESTIONS = [
  { label: "Which planet is the largest?", options: ["Mars", "Jupiter", "Venus"], right: 1 },
  { label: "How many legs has a spider?", options: ["Six", "Ten", "Eight"], right: 2 },
];
const screen = connectScreen();
const [title, bar, board] = document.querySelectorAll("h1, hr, output");
const countdown = bar.animate({ width: ["100%", "0%"] }, 30000);
let answers = QUESTIONS.map(() => new Map()); // For each question, what each player picked.
let round = -1;

function ask(next = round + 1) {
  round = next;
  const isOpen = round in QUESTIONS;
  const { label, options } = QUESTIONS[round] || {};
  title.textContent = label || (round < 0 ? "Quiz night" : "Final scores");
  screen.showLobby(!isOpen);
  countdown.cancel();
  if (isOpen) countdown.play();
  if (isOpen) screen.setLayout({ controls: [{ type: "choice", id: `${round}`, label, options }] });
  else screen.setLayout({ controls: [{ type: "button", id: "start", label: "Start" }] });
}

function update() {
  const lines = screen.players.map(({ playerId, name, status }) => {
    const score = QUESTIONS.filter(({ right }, n) => answers[n].get(playerId) === right).length;
    return `${isolate(name)}: ${score}${status === "away" ? " (away)" : ""}`;
  });
  board.textContent = lines.join("\n");
  const picks = answers[round];
  if (picks && screen.players.every(({ playerId }) => picks.has(playerId))) ask();
}

screen.on("input", ({ from, inputType, inputData }) => {
  const { id, index, pressed } = inputData || {};
  const picks = answers[round];
  if (!picks && id === "start" && pressed) {
    answers = QUESTIONS.map(() => new Map());
    ask(0);
  } else if (picks && inputType === "choice" && id === `${round}` && !picks.has(from)) {
    picks.set(from, index);
    screen.setLayout({ controls: [{ type: "label", text: "Wait for the others" }] }, from);
  }
  update();
});
screen.on("player", update);
countdown.onfinish = () => ask();
ask(-1);
