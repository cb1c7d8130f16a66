import { callApi } from "../transport/api.js";

/**
 * This page and its seat at the `.local` name of a broker at home, which Safari may reach when a
 * socket to its bare address hangs.
 * @param {{ socketUrl: string, sessionToken: string }} seat
 * @returns {Promise<string | undefined>} Nothing unless that broker serves this page.
 */
export async function localLink({ socketUrl, sessionToken }) {
  const socket = new URL(socketUrl);
  if (typeof location === "undefined" || location.hostname !== socket.hostname) return undefined;
  const partyUrl = socketUrl.replace(/^ws(.*)\/api\/v1\/.*/, "http$1/party");
  const { localUrl } = await callApi("GET", partyUrl).catch(() => ({}));
  const name = localUrl && new URL(localUrl).hostname;
  if (!name || name === socket.hostname) return undefined;
  const page = new URL(location.href);
  page.hostname = socket.hostname = name;
  page.hash = String(new URLSearchParams({ socket: socket.href, token: sessionToken }));
  return page.href;
}
