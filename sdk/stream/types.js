/** @typedef {import("./api-types.js").RenderOptions} RenderOptions */
/** @typedef {import("./api-types.js").StreamInput} StreamInput */
/** @typedef {import("./api-types.js").Address} Address */
/** @typedef {import("./api-types.js").Changes} Changes */
/** @typedef {import("./api-types.js").Usage} Usage */

/**
 * @typedef {object} StreamState
 * @property {"initializing" | "connecting" | "streaming" | "reconnecting" | "error" | "ended"} status
 * @property {number} [latency] Milliseconds to the renderer and back.
 * @property {string} [resolution] Of the picture that arrives, as `WxH`.
 * @property {number} [fps] Frames decoded in the last second. A page that is still sends few.
 * @property {string} [errorMessage]
 * @property {string} [endReason] `terminated`, `abandoned` or `expired`.
 * @property {boolean} [soundBlocked] The browser wants a tap or a key before it plays sound.
 */

/** @typedef {Error & { code?: string, retryAfter?: number }} StreamError */

/**
 * @typedef {object} StreamEvents
 * @property {StreamState} state
 * @property {void} ready The first picture is showing.
 * @property {StreamError} error The stream failed, and is over.
 * @property {string} warning The broker refused an input. The stream goes on.
 */

/**
 * @typedef {object} Settings What may change while a stream runs.
 * @property {boolean} [forwardInput] False only watches. Default true.
 * @property {boolean} [handleInputLocally] Forwarded events also bubble to this page. Default false.
 * @property {boolean} [pauseWhenHidden] Nothing is sent while this page is hidden. Default true.
 * @property {boolean} [muted] Default false.
 * @property {string} [soundHint] Shown while sound is blocked; empty for none.
 */

/**
 * @typedef {object} Source What to render, and where.
 * @property {string} brokerUrl
 * @property {() => Token | Promise<Token>} getToken Asks the game's server for a stream token.
 * @property {string} url The page to render, on one of the game's origins.
 * @property {RenderOptions} [renderOptions]
 * @property {unknown} [initialData]
 */

/** @typedef {{ text?: boolean }} FocusOptions `text`, from a tap, opens a phone's keyboard. */
/** @typedef {string | { sessionToken: string }} Token */

/**
 * @typedef {object} UpdateReply
 * @property {boolean} accepted
 * @property {{ resolution: string, targetFps: number }} applied
 * @property {{ actualFps: number, actualBitrate: number }} effective
 */

/**
 * @typedef {object} ViewerMethods
 * @property {import("../internal/common/types.js").On<StreamEvents>} on
 * @property {(input: StreamInput) => boolean} send False if there is no connection to carry it.
 * @property {(settings: Settings) => void} configure
 * @property {(options?: FocusOptions) => void} focus Takes the keyboard.
 */

/** @typedef {Readonly<{ state: StreamState, video: HTMLVideoElement }> & ViewerMethods} Viewing */
/** @typedef {Viewing & { close(): void }} AttachedStream */

/**
 * @typedef {Viewing & {
 *   readonly sessionId: string | null,
 *   update(changes: Changes): Promise<UpdateReply>,
 *   close(): Promise<Usage | null>,
 * }} Stream
 */

export {};
