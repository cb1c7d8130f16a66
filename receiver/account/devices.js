// The devices where a user gets notifications.
import { button } from "./controls.js";
import { ask } from "./dialog.js";
import { day } from "./format.js";
import { card, hint, named, redrawable, row, rows } from "./parts.js";

/**
 * @typedef {object} Device
 * @property {string} deviceId
 * @property {"ios" | "android" | "web"} platform
 * @property {string[]} topics
 * @property {string | null} gameId
 * @property {string | null} name
 * @property {string} registeredAt
 */

const KINDS = { ios: "iPhone or iPad", android: "Android device", web: "Web browser" };

/**
 * @param {import("./visitor.js").Visitor} visitor
 * @param {Device[]} initial
 * @param {import("./links.js").Link[]} links For the games' names.
 */
export function devicesCard(visitor, initial, links) {
  const gameNames = new Map(links.map((link) => [link.gameId, link.gameName]));
  return redrawable(initial, (devices, redraw) => {
    const items = devices.map(({ deviceId, platform, topics, gameId, name, registeredAt }) => {
      const label = name || KINDS[platform];
      async function remove() {
        const work = () => visitor.call("DELETE", `/notifications/devices/${deviceId}`);
        const isDone = await ask(
          { question: `Remove ${label}?`, yes: "Remove", isGrave: true, work },
          hint("It gets no more notifications, until an app or a game on it registers it again."),
        );
        if (isDone) redraw(await visitor.call("GET", "/notifications/devices"));
      }
      const facts = [
        name && KINDS[platform],
        `Added ${day(registeredAt)}`,
        gameId && `Only for ${gameNames.get(gameId) || gameId}`,
        topics.length > 0 && `Topics: ${topics.join(", ")}`,
      ];
      const detail = facts.filter(Boolean).join(" · ");
      return row([named(label)], detail, button("Remove", remove, { about: label }));
    });
    return card(
      "Devices",
      hint("Notifications from your linked games go to these."),
      rows(items, "No device gets notifications."),
    );
  });
}
