/** @typedef {"connecting" | "connected" | "reconnecting" | "ended"} Status */
/** @typedef {"relay" | "direct"} Path */
/** @typedef {import("../../layout/types.js").Layout} Layout */

/** @typedef {import("../frames.js").RoomView} Room */

/** @typedef {import("../frames.js").BrokerFrame | import("../frames.js").InputFrame} Frame What a socket gets. */

/** @typedef {import("../frames.js").AudienceView} Audience A place in the queue for a seat, where 1 is next. */

/**
 * A phone that asks for the seat of a player who is away.
 * @typedef {{ claimId: string, playerId: string, name: string }} Claim
 */

/**
 * Whom the game should wait for.
 * @typedef {{ playerId: string, reason: "away" | "silent" | "slow" }} Pause
 */

/**
 * Its `color` is a CSS colour, the same on every device.
 * @typedef {Omit<import("../frames.js").PlayerView, "reliable"> & { color: string }} Seat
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
 * @property {Room} room
 * @property {any} message
 * @property {any} state
 * @property {{ reason: string }} ended
 * @property {{ code: string, message: string, url?: string }} error
 */

/**
 * @typedef {SharedEvents & {
 *   player: Seat,
 *   gap: Gap,
 *   link: Link,
 *   layout: Layout | null,
 *   vibrate: number | number[],
 *   audience: Audience | null,
 *   screens: number,
 *   claims: Claim[],
 * }} PlayerEvents
 */

/**
 * @typedef {SharedEvents & {
 *   input: Input,
 *   player: Seat & Link,
 *   gap: Gap & { playerId: string },
 *   link: Link & { playerId: string },
 *   pause: Pause,
 *   resume: void,
 * }} ScreenEvents
 */

/**
 * @template Events
 * @typedef {<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => void) => () => void} On
 */

/**
 * @typedef {object} SharedFacts
 * @property {any} sessionData
 * @property {any} state
 * @property {Room | null} room
 * @property {Status} status
 */

/**
 * @typedef {SharedFacts & Link & {
 *   id: string | null,
 *   name: string,
 *   slot: number | null,
 *   color: string,
 *   isHost: boolean,
 *   players: Seat[],
 *   layout: Layout | null,
 *   audience: Audience | null,
 *   screens: number,
 *   claims: Claim[],
 * }} PlayerFacts
 */

/**
 * @typedef {SharedFacts & {
 *   players: (Seat & Link)[],
 *   joinCode: string | null,
 *   paused: boolean,
 *   pausedBy: Pause | null,
 *   waitingFor: Pause[],
 * }} ScreenFacts
 */

/**
 * @typedef {object} PlayerMethods
 * @property {On<PlayerEvents>} on
 * @property {(inputType: string, inputData?: any, options?: { latest?: boolean }) => void} send
 *   Reaches each screen once, in order. With `latest`, a newer one of its type may replace it.
 * @property {(id: string, pressed: boolean) => void} button
 * @property {(x: number, y: number, id?: string) => void} stick Each axis runs from -1 to 1.
 * @property {() => number} now The screen's clock, in milliseconds.
 * @property {(claimId: string, allow: boolean) => Promise<unknown>} answerClaim One of `claims`.
 * @property {() => void} leave Gives the seat up.
 * @property {() => void} close Disconnects, and keeps the seat.
 * @property {HostControls} host
 */

/**
 * @typedef {object} ScreenMethods
 * @property {On<ScreenEvents>} on
 * @property {(data: any, playerId?: string) => void} send To one player or all, at most once.
 * @property {(data: any) => void} setState To all players, and to those who join later.
 * @property {(layout: Layout | null, playerId?: string) => void} setLayout For one player or all,
 *   late joiners too. Null restores the default.
 * @property {(pattern: number | number[], playerId?: string) => void} vibrate Milliseconds on, off, on...
 * @property {(visible: boolean) => void} showLobby In a framed game: the big lobby, or a corner badge.
 * @property {() => number} now The clock that players share, in milliseconds.
 * @property {() => void} close
 */

/** @typedef {Readonly<PlayerFacts> & PlayerMethods} Player */
/** @typedef {Readonly<ScreenFacts> & ScreenMethods} Screen */

/**
 * What the host may do. For anyone else, each rejects with the code `forbidden`.
 * @typedef {object} HostControls
 * @property {(playerId: string) => Promise<unknown>} remove That seat's token stops working.
 * @property {(locked: boolean) => Promise<Room>} lock
 * @property {(password: string) => Promise<Room>} setPassword `""` removes it.
 * @property {(hidden: boolean) => Promise<Room>} hideCode
 * @property {() => Promise<{ joinCode: string, joinUrl: string }>} renewCode
 * @property {(playerId: string) => Promise<unknown>} handOver
 * @property {(pairingCode: string) => Promise<{ screenId: string }>} pairScreen Claims a TV at `/tv`.
 * @property {() => Promise<{ receiverUrl: string, receiverToken: string }>} revokeReceiver
 *   Takes the game off every TV, and gives a new link in place of the old.
 * @property {(data: any) => Promise<unknown>} setState
 * @property {() => Promise<unknown>} end Ends the session for everyone.
 */

export {};
