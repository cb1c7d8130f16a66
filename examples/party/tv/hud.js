// The words around the ice: prompt, scores, banner and podium. They are HTML, to stay sharp on any TV.
import { isolate } from "../../../sdk/screen.js";
import { penguinOf } from "../rules/arena.js";
import { POINTS, ROUNDS, awaited, isPaused, leader, standings } from "../rules/game.js";
import { phonesOf } from "../words.js";

/** @import { Game } from "../rules/game.js" */

/** @typedef {{ tag: string, text?: string, className?: string, color?: string, children?: Part[] }} Part */

/** One before each round. */
const TIPS = [
  `Last one on the ice: +${POINTS.survival}. Each knock-out: +${POINTS.knockOut}`,
  "Fallen in? Snowballs score knock-outs too",
  "The arrow makes you a giant. The bolt speeds up your dash",
  "The star blasts everyone near you",
  "Last round!",
];

/** What each element shows, so that the page is touched only when that changes. */
const shown = new Map();

/** @param {Game} game */
export function showHud(game) {
  if (document.body.dataset.phase !== game.phase) document.body.dataset.phase = game.phase;
  const advice = prompt(game);
  fill("prompt", advice ? [{ tag: "span", text: advice }] : []);
  fill("round", [{ tag: "span", text: `Round ${game.round} of ${ROUNDS}` }]);
  fill("scores", scores(game));
  fill("banner", banner(game));
  fill("podium", game.phase === "podium" ? podium(game) : []);
}

/** @param {Game} game */
function prompt(game) {
  // The TV names whom it waits for in the same place.
  if (game.badLinks.length) return undefined;
  if (game.phase === "countdown") return TIPS[game.round - 1];
  if (game.phase === "result") return TIPS[game.round];
  if (game.phase !== "lobby") return undefined;
  const host = leader(game);
  if (!host) return "Join with your phone to play";
  return `Warm up! ${isolate(host.name)} presses Start when everyone is here`;
}

/** @param {Game} game @returns {Part[]} */
function scores(game) {
  return standings(game).map(({ player }) => ({
    tag: "li",
    className: penguinOf(game.arena, player) && !player.away ? "" : "out",
    color: player.color,
    children: [
      { tag: "span", className: "name", text: player.name },
      { tag: "b", text: String(player.score) },
    ],
  }));
}

/** @param {Game} game @returns {Part[]} */
function banner(game) {
  /** @type {(text: string, detail: string, color?: string) => Part[]} */
  const headline = (text, detail, color) => [
    {
      tag: "div",
      children: [
        { tag: "h2", text, color },
        { tag: "p", text: detail },
      ],
    },
  ];
  const { phase, survivor } = game;
  const missing = awaited(game).map(({ name }) => isolate(name));
  const phone = missing.length ? phonesOf(missing) : "a phone to come back";
  if (isPaused(game)) return headline("Paused", `Waiting for ${phone}`);
  if (game.resumesIn > 0) return [{ tag: "strong", text: String(Math.ceil(game.resumesIn)) }];
  if (phase === "countdown") return [{ tag: "strong", text: String(Math.ceil(game.secondsLeft)) }];
  if (phase === "playing") return [{ tag: "strong", text: "Go!" }];
  if (phase === "result" && survivor) {
    return headline(survivor.name, `wins the round: +${POINTS.survival}`, survivor.color);
  }
  if (phase === "result") return headline("Splash!", "Nobody stayed dry");
  if (phase !== "podium") return [];

  const [first, second] = standings(game);
  if (second && second.place === 1) return headline("A tie!", "The ice is shared");
  return headline(first.player.name, "rules the ice!", first.player.color);
}

/** @param {Game} game @returns {Part[]} */
function podium(game) {
  return standings(game)
    .slice(0, 3)
    .map(({ player, place }) => ({
      tag: "li",
      className: `place-${place}`,
      color: player.color,
      children: [
        { tag: "span", className: "name", text: player.name },
        { tag: "i", className: "penguin" },
        {
          tag: "div",
          className: "step",
          children: [
            { tag: "b", text: String(place) },
            { tag: "span", text: `${player.score} ${player.score === 1 ? "point" : "points"}` },
          ],
        },
      ],
    }));
}

/** @param {string} id @param {Part[]} parts */
function fill(id, parts) {
  const description = JSON.stringify(parts);
  if (shown.get(id) === description) return;
  shown.set(id, description);
  const element = /** @type {HTMLElement} */ (document.getElementById(id));
  element.textContent = "";
  element.append(...parts.map(build));
}

/** @param {Part} part @returns {HTMLElement} */
function build({ tag, text = "", className = "", color, children = [] }) {
  const element = document.createElement(tag);
  element.className = className;
  // A name that stands alone is read, and cut short, in its own direction.
  if (className === "name" || tag === "h2") element.dir = "auto";
  if (color) element.style.setProperty("--color", color);
  element.append(text, ...children.map(build));
  return element;
}
