// Takes sessions from the phones and programs that cast to this page.
import { parseFrame } from "../../sdk/internal/receiver-api/page.js";
import { brokerUrl } from "../common/broker.js";
import { describeEnding } from "../common/end-reasons.js";
import { isCastDevice, openGoogleCast } from "./google-cast.js";
import { readLink } from "./link.js";
import { isPresented, openPresentation } from "./presentation.js";

/** @import { Link } from "./link.js" */
/** @import { Channel } from "./types.js" */

const RECEIVER_PAGE = new URL("cast", brokerUrl).href;

/**
 * Null where no sender can reach this page.
 * @param {(link: Link) => Promise<string | null>} load Shows a session, or gives the reason why not.
 * @returns {Promise<Channel | null>}
 */
export async function listenToSenders(load) {
  const open = isCastDevice ? openGoogleCast : isPresented ? openPresentation : null;
  if (!open) return null;
  return open(async (data, reply) => {
    const request = typeof data === "string" ? parseFrame(data) : data;
    if (request && request.type === "LOAD_SESSION") reply(await answer(request.receiverUrl, load));
  }).catch(() => null);
}

/** @param {unknown} receiverUrl @param {(link: Link) => Promise<string | null>} load */
async function answer(receiverUrl, load) {
  const isOurs = typeof receiverUrl === "string" && receiverUrl.startsWith(`${RECEIVER_PAGE}?`);
  const link = isOurs && readLink(receiverUrl);
  if (!link) {
    const message = `receiverUrl must be ${RECEIVER_PAGE}?session=…#token=…, as this TV's broker gives it.`;
    return { type: "SESSION_REFUSED", message };
  }
  const reason = await load(link);
  if (!reason) return { type: "SESSION_LOADED", sessionId: link.sessionId };
  const { title, detail } = describeEnding(reason);
  return { type: "SESSION_REFUSED", message: `${title}. ${detail}` };
}
