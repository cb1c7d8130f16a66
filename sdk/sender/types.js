/**
 * The reply that created a session fits, and so does a host's seat.
 * @typedef {object} CastSession
 * @property {string} [receiverUrl] Without it, a TV can only be paired.
 * @property {string} [sessionToken] The host's. Without it, no TV can be paired.
 * @property {string} [socketUrl] Names the session where there is no `receiverUrl`.
 * @property {string} [castAppId] Without it, Google's script is not loaded.
 * @property {string} [messageHandler] The name of an app's WebKit message handler.
 */

/** @typedef {"app" | "google-cast" | "presentation" | "pairing"} Via */
/** @typedef {{ id: string, name: string, type: string }} CastDevice */
/** @typedef {{ code: string, message: string }} CastFailure */

/**
 * @typedef {object} SenderState
 * @property {"disconnected" | "connecting" | "connected" | "paired"} status
 * @property {Via} via The way in use, or else the one that `cast` would take.
 * @property {boolean} isAvailable Whether a TV can be chosen with no code.
 * @property {CastDevice[]} devices Only an app names them.
 * @property {string | null} deviceName
 * @property {CastFailure | null} error Why the last attempt failed.
 */

/**
 * @typedef {object} SenderMethods
 * @property {(choice?: { deviceId?: string, via?: Via }) => Promise<boolean>} cast False if the user chose no TV.
 * @property {(pairingCode: string) => Promise<void>} pair Claims the TV that shows this code at `/tv`.
 * @property {(data: any) => Promise<void>} setState Pushes state to the TV and the players.
 * @property {() => void} stop Takes the session off a connected TV. The session goes on.
 * @property {() => void} close Stops watching, and leaves the TV as it is.
 * @property {(name: "change", listener: (state: SenderState) => void) => () => void} on
 */

/** @typedef {Readonly<SenderState> & SenderMethods} Sender */
/** @typedef {HTMLElement & { session: CastSession | null, sender: Sender | null }} CastButton */

/**
 * @typedef {object} CastMethodState
 * @property {boolean} isAvailable
 * @property {"disconnected" | "connecting" | "connected"} status
 * @property {string | null} [deviceName]
 * @property {CastDevice[]} [devices]
 * @property {CastFailure | null} [error] One that came with no attempt of ours.
 */

/**
 * One way to reach a TV with no code.
 * @typedef {object} CastMethod
 * @property {Via} via
 * @property {CastMethodState} state
 * @property {Promise<unknown>} ready It knows whether there is a TV.
 * @property {(deviceId?: string) => Promise<boolean>} start False if the user chose no TV.
 * @property {(data: any) => void} [sendState]
 * @property {() => void} stop
 * @property {() => void} close
 */

/**
 * Gives null where this browser, or this session, has no such way.
 * @typedef {(session: CastSession & { receiverUrl: string }, onChange: () => void) => CastMethod | null} OpenCastMethod
 */

export {};
