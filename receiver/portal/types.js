// What the portal's routes reply.

/** @typedef {import("../account/visitor.js").Visitor} Visitor */
/** @typedef {"test" | "live"} Environment */
/** @typedef {"testing" | "submitted" | "approved" | "rejected"} Review */
/** @typedef {{ id: string, origin: string, fileUrl: string, verification: string }} Domain */
/** @typedef {{ id: string, environment: Environment, createdAt: string, revokedAt: string | null }} Key */

/**
 * What a game has if it came through the portal.
 * @typedef {object} Listing
 * @property {Review} review
 * @property {string} domain
 * @property {string} contact
 * @property {string} version
 * @property {string[]} features
 * @property {number} revision Rises when its name, owner, contact, version or features change.
 * @property {string | null} note
 * @property {"developer" | "operator" | null} noteBy
 * @property {string} changedAt
 */

/** @typedef {{ gameId: string, name: string, origins: string[] } & (Listing | { review: undefined })} Summary */
/** @typedef {Summary & Listing} Listed */
/** @typedef {Summary & { isCertified: boolean, keys: Key[] }} Game */

/**
 * @typedef {object} Overview
 * @property {string} email
 * @property {boolean} isOperator
 * @property {boolean} signupsOpen
 * @property {import("../account/visitor.js").Delivery} delivery
 * @property {Summary[]} games
 * @property {Domain[]} domains
 */

/**
 * Calls a route under one game's own.
 * @typedef {(method: string, route: string, body?: unknown) => Promise<any>} GameApi
 */

export {};
