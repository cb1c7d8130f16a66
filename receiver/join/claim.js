// "That's me": gets an away seat back for a phone that has forgotten it, if another player agrees.
import { apiUrl, callApi } from "../../sdk/internal/receiver-api/http.js";
import { brokerUrl } from "../common/broker.js";
import { hideNotice, showNotice } from "../common/notice.js";
import { sleep } from "../common/sleep.js";

const POLL_MS = 1000;
const DECLINED = { code: "claim_declined", message: "The claim was declined.", status: 403 };

/**
 * Nothing if the player gives up. Rejects as joining does, or with `claim_declined`.
 * @param {{ code: string, password?: string, playerId: string }} request
 * @returns {Promise<import("./seats.js").Seat | undefined>}
 */
export async function claimSeat(request) {
  let cancelled = false;
  /** @type {Promise<undefined>} */
  const cancelling = new Promise((resolve) => {
    showNotice({
      title: "Waiting for a yes",
      detail: "The host is being asked, or another player if the host is away.",
      busy: true,
      actions: { Cancel: () => resolve(undefined) },
    });
  });

  async function poll() {
    let claimId;
    while (!cancelled) {
      const body = { ...request, claimId };
      /** @type {any} */
      const reply = await callApi("POST", apiUrl(brokerUrl, "/cast/claim"), { body });
      if (reply.status === "granted") return { ...reply, code: request.code };
      if (reply.status === "declined") throw DECLINED;
      claimId = reply.claimId;
      await sleep(POLL_MS);
    }
  }

  try {
    return await Promise.race([poll(), cancelling]);
  } finally {
    cancelled = true;
    hideNotice();
  }
}
