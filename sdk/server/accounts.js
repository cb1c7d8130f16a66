/**
 * @typedef {{ valid: true, status: "linked", userId: string, gameUserId: string, email?: string, linkedAt: string }
 *   | { valid: false, status: "pending" | "declined" | "expired" | "unlinked" | "unknown" }} LinkOutcome
 */

/** @typedef {{ valid: true, ogsUserId: string, isVerified: boolean, email?: string } | { valid: false }} Identity */

/** @param {import("./call.js").Call} call */
export function accountRoutes(call) {
  return {
    /** @type {(request: { gameUserId: string, redirectUrl: string }) => Promise<{ linkToken: string, expiresAt: string, linkUrl: string }>} */
    createLinkToken: (request) => call("POST", "/auth/account-link-token", request),

    /** @type {(linkToken: string) => Promise<LinkOutcome>} */
    verifyLinkToken: (token) => call("POST", "/auth/verify-link-token", { token }),

    /** @type {(gameUserId: string) => Promise<LinkOutcome>} */
    getLink: (gameUserId) => call("POST", "/auth/verify-link-token", { gameUserId }),

    /** @type {(code: string) => Promise<Identity>} */
    verifyWebCode: (token) => call("POST", "/auth/verify-token", { token }),
  };
}
