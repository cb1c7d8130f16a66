import { apiUrl } from "../internal/transport/api.js";
import { fallbackOf } from "../internal/transport/fallback.js";

/**
 * Where a session's broker is, under whatever sub-path.
 * @param {import("./types.js").CastSession} session
 */
export function locate({ receiverUrl, socketUrl }) {
  const match = receiverUrl
    ? /^(https?:.+)\/cast\?session=([^&#]+).*#token=./.exec(receiverUrl)
    : /^(wss?:.+)\/api\/v1\/cast\/session\/([^/]+)\/socket/.exec(fallbackOf(socketUrl || ""));
  if (!match) {
    throw new TypeError(
      "A sender needs the session's whole receiverUrl, with its #token=, or the host's socketUrl.",
    );
  }
  const brokerUrl = match[1].replace(/^ws/, "http");
  return { tvUrl: `${brokerUrl}/tv`, sessionUrl: apiUrl(brokerUrl, `/cast/session/${match[2]}`) };
}
