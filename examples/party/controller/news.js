// What to tell one player about the game: a headline, and a line of advice.
import { isolate } from "../../../sdk/player.js";
import { phonesOf } from "../words.js";

/** @import { PhoneState } from "../tv/phones.js" */

/** @param {number} place */
const ordinal = (place) => `${place}${["st", "nd", "rd"][place - 1] || "th"}`;

/** A place means nothing until there are points. @param {{ score: number, place: number }} me */
export function scoreLine({ score, place }) {
  return score ? `${ordinal(place)} · ${score} ${score === 1 ? "pt" : "pts"}` : "0 pts";
}

/**
 * @param {PhoneState} state @param {PhoneState["players"][number]} me @param {boolean} isHost
 * @returns {[string, string]}
 */
export function gameNews({ phase, round, rounds, leader, survivor, awaited }, me, isHost) {
  const stage = `Round ${round} of ${rounds}`;
  if (awaited.some(({ id }) => id === me.id)) return ["Paused", "Waiting for your phone."];
  const missing = awaited.map(({ name }) => isolate(name));
  if (missing.length) return ["Paused", `Waiting for ${phonesOf(missing)}.`];
  switch (phase) {
    case "lobby":
      if (!leader) return ["You are in!", "Warm up until the game starts."];
      if (leader.id !== me.id)
        return ["You are in!", `Warm up until ${isolate(leader.name)} starts the game.`];
      // A stand-in may start a match, but does not run the room.
      return [
        isHost ? "You are the host" : "You start the game",
        "Warm up, and start when everyone is here.",
      ];
    case "countdown":
      return [stage, me.afloat ? "Get ready…" : "You dive in next round."];
    case "playing":
      if (me.afloat) return [stage, "Stay on the ice. Bump the others off."];
      return ["In the water!", "Aim and throw snowballs until the next round."];
    case "result":
      if (!survivor) return ["Nobody stayed dry", stage];
      return [
        survivor.id === me.id ? "You win the round!" : `${isolate(survivor.name)} wins`,
        stage,
      ];
    case "podium":
      return [
        me.place === 1 ? "You rule the ice!" : `You came ${ordinal(me.place)}`,
        "Thanks for playing.",
      ];
  }
}

/** @type {[string, string]} */
export const NO_TV = [
  "Waiting for the TV",
  "The game goes on once its TV link is open and in view.",
];

/**
 * @param {{ place: number }} audience
 * @returns {[string, string]}
 */
export function audienceNews({ place }) {
  const wait = place === 1 ? "The next free seat is yours." : `You are number ${place} in line.`;
  return ["You are in the audience", `${wait} Keep this page open.`];
}

/**
 * @param {string} reason @param {boolean} wasConnected A phone that was away is not told why its seat went.
 * @returns {[string, string]}
 */
export function endingNews(reason, wasConnected) {
  if (reason === "replaced")
    return ["Opened somewhere else", "Another tab or device has your penguin."];
  if (reason === "left") return ["You left the game", "Your seat is free for someone else."];
  if (reason === "removed" && wasConnected)
    return ["You were removed", "The host took you out of this game."];
  if (reason === "removed")
    return ["Your seat is gone", "You were away too long, or the host removed you."];
  if (reason === "unauthorized")
    return ["Your seat is gone", "Scan the code on the TV to join again."];
  return ["The game has ended", "Thanks for playing."];
}
