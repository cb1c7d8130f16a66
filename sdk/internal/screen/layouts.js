import { randomId } from "../transport/wire.js";

const EVERYONE = "";

/**
 * The `data` of a `link` frame. Its `id` lets a player tell a new layout from one sent again.
 * @typedef {{ kind: "layout", id: string, layout: import("../common/types.js").Layout | null }} LayoutCue
 */

/** The layouts that a screen has set: one for everyone, and players' own. */
export class Layouts {
  /** @param {[string, LayoutCue][]} [saved] */
  constructor(saved) {
    this.cues = new Map(saved);
  }

  /**
   * @param {LayoutCue["layout"]} layout
   * @param {string} [playerId]
   */
  set(layout, playerId = EVERYONE) {
    const { cues } = this;
    if (playerId === EVERYONE) cues.clear();
    if (!layout && cues.has(EVERYONE)) cues.delete(playerId);
    else cues.set(playerId, { kind: "layout", id: randomId(), layout });
  }

  /**
   * Gives nothing if the game has set none, so that a second screen does not undo the first's.
   * @param {string} playerId
   */
  cueFor(playerId) {
    return this.cues.get(playerId) || this.cues.get(EVERYONE);
  }

  /** @param {(playerId: string) => boolean} isMember */
  prune(isMember) {
    for (const id of this.cues.keys()) if (id !== EVERYONE && !isMember(id)) this.cues.delete(id);
  }

  snapshot() {
    return [...this.cues];
  }
}
