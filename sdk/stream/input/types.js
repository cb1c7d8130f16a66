/**
 * @typedef {object} InputSink Where each device puts what it reads.
 * @property {(type: string, data: object) => boolean} send False if it was dropped.
 * @property {(event: Event) => void} consume Keeps a forwarded event from this page.
 */

export {};
