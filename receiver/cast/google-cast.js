// The channel to senders on a Google Cast device, through Google's receiver framework (CAF).
import { make } from "../common/dom.js";

const FRAMEWORK =
  "https://www.gstatic.com/cast/sdk/libs/caf_receiver/v3/cast_receiver_framework.js";
const NAMESPACE = "urn:x-cast:org.castbroker.receiver";

export const isCastDevice = /\bCrKey\b/.test(navigator.userAgent);

/**
 * Rejects if the framework does not load or start.
 * @type {import("./types.js").OpenChannel}
 */
export async function openGoogleCast(onMessage) {
  await new Promise((onload, onerror) => {
    document.head.append(make("script", { src: FRAMEWORK, onload, onerror }));
  });
  const { CastReceiverContext, CastReceiverOptions, system } = /** @type {any} */ (window).cast
    .framework;
  const context = CastReceiverContext.getInstance();
  context.addCustomMessageListener(NAMESPACE, (/** @type {any} */ { senderId, data }) => {
    onMessage(data, (reply) => context.sendCustomMessage(NAMESPACE, senderId, reply));
  });
  // Or the framework closes the app, mid-game, when its last sender leaves. Google's reference
  // does not list this method, so it may go.
  if (context.setLastSenderDisconnectedHandler) context.setLastSenderDisconnectedHandler(() => {});
  context.start(
    Object.assign(new CastReceiverOptions(), {
      customNamespaces: { [NAMESPACE]: system.MessageType.JSON },
      // The framework closes an app that plays no media through it.
      disableIdleTimeout: true,
      skipPlayersLoad: true,
    }),
  );
  return { quit: () => context.stop() };
}
