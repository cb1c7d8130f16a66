// What Google Cast and the Presentation API each give: a channel to senders.

/** @typedef {{ quit(): void }} Channel `quit` gives the display back to its owner. */
/** @typedef {(onMessage: (data: unknown, reply: (message: object) => void) => void) => Promise<Channel>} OpenChannel */

export {};
