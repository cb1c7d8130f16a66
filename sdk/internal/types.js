/** @typedef {"connecting" | "connected" | "reconnecting" | "ended"} Status */
/** @typedef {"relay" | "direct"} Path */

/**
 * @typedef {object} Seat
 * @property {string} playerId
 * @property {string} name
 * @property {"joined" | "away" | "left"} status
 * @property {number} slot
 * @property {boolean} host
 * @property {string} color A CSS colour, the same on every device.
 */

/**
 * @typedef {object} Link
 * @property {Path} path
 * @property {number | null} rtt Milliseconds from the player to the screen and back, once measured.
 */

/**
 * @typedef {object} Input
 * @property {string} from The player's id, or "host".
 * @property {string} inputType
 * @property {any} inputData
 * @property {number} at When it was sent, on the clock that `now()` reads.
 * @property {number} age Milliseconds since then.
 * @property {boolean} [latest] A reading, which a newer one of its type replaces.
 * @property {boolean} [synthetic] A release that the SDK made for a player who went away.
 */

/**
 * A place where exactly-once delivery did not hold.
 * @typedef {object} Gap
 * @property {"dropped" | "player_restarted" | "screen_restarted"} reason
 * @property {number | null} count How many inputs it concerns, where that is known.
 */

/**
 * @typedef {object} SharedEvents
 * @property {void} ready
 * @property {Status} status
 * @property {{ reason: string }} ended
 * @property {{ code: string, message: string }} error
 */

/**
 * @typedef {SharedEvents & { message: any, state: any, player: Seat, gap: Gap, link: Link }} PlayerEvents
 */

/**
 * @typedef {SharedEvents & {
 *   input: Input,
 *   player: Seat & Link,
 *   gap: Gap & { playerId: string },
 *   link: Link & { playerId: string },
 * }} ScreenEvents
 */

/**
 * @template Events
 * @typedef {<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => void) => () => void} On
 */

/**
 * @typedef {object} PlayerFacts
 * @property {string | null} id
 * @property {string} name
 * @property {number | null} slot
 * @property {string} color
 * @property {boolean} isHost
 * @property {Seat[]} players
 * @property {any} sessionData
 * @property {any} state
 * @property {Status} status
 * @property {Path} path
 * @property {number | null} rtt
 */

/**
 * @typedef {object} ScreenFacts
 * @property {(Seat & Link)[]} players
 * @property {any} sessionData
 * @property {any} state
 * @property {string | null} joinCode
 * @property {Status} status
 */

/**
 * @typedef {object} ScreenMethods
 * @property {On<ScreenEvents>} on
 * @property {(data: any, playerId?: string) => void} send To one player or all, at most once.
 * @property {(data: any) => void} setState To all players, and to those who join later.
 * @property {(visible: boolean) => void} showLobby In a framed game: the big lobby, or a corner badge.
 * @property {() => number} now The clock that players share, in milliseconds.
 * @property {() => void} close
 */

/** @typedef {Readonly<ScreenFacts> & ScreenMethods} Screen */

export {};
