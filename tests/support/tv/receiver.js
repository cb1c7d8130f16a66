// Pairs TVs, and stands in for a Cast device.
import readQr from "jsqr";
import { until } from "../wait.js";

/** Waits until the TV shows a pairing code other than `stale`. */
export function pairingCodeOn(tv, stale) {
  const code = tv.locator("#pairing-code:visible").filter({ hasText: /./, hasNotText: stale });
  return code.textContent();
}

/** The link in a QR code on the TV, read at the size that it is shown. */
export async function scan(tv, selector) {
  const { size, pixels } = await tv.locator(selector).evaluate(async (image) => {
    await image.decode();
    const size = image.width;
    const pen = new OffscreenCanvas(size, size).getContext("2d");
    pen.drawImage(image, 0, 0, size, size);
    return { size, pixels: pen.getImageData(0, 0, size, size).data };
  });
  return readQr(pixels, size, size)?.data;
}

/** Claims the TV as the session's host. */
export async function claim(broker, { sessionId, sessionToken }, tv) {
  const body = { pairingCode: await pairingCodeOn(tv) };
  return broker.call("POST", `/cast/session/${sessionId}/screens`, sessionToken, body);
}

export const CAST_DEVICE = {
  viewport: { width: 1280, height: 720 },
  userAgent:
    "Mozilla/5.0 (X11; Linux armv7l) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/90.0.4430.225 Safari/537.36 CrKey/1.56.500000",
};

/** Runs in the page. The part of Google's framework that the page uses. */
function castFramework() {
  const listeners = {};
  const device = (window.device = { sent: [], options: null, stopped: false });
  device.deliver = (namespace, senderId, data) => listeners[namespace]({ senderId, data });
  device.loseLastSender = () => context.stop();
  const context = {
    setLastSenderDisconnectedHandler: (handler) => (device.loseLastSender = handler),
    addCustomMessageListener(namespace, listener) {
      if (device.options) throw new Error("Namespaces are declared before start().");
      listeners[namespace] = listener;
    },
    sendCustomMessage: (namespace, senderId, data) =>
      device.sent.push({ namespace, senderId, data }),
    start: (options) => (device.options = { ...options }),
    stop: () => (device.stopped = true),
  };
  window.cast = {
    framework: {
      CastReceiverContext: { getInstance: () => context },
      CastReceiverOptions: class {},
      system: { MessageType: { JSON: "JSON", STRING: "STRING" } },
    },
  };
}

export function serveCastFramework(page) {
  const script = "https://www.gstatic.com/cast/sdk/libs/caf_receiver/v3/cast_receiver_framework.js";
  const reply = { contentType: "text/javascript", body: `(${castFramework})()` };
  return page.route(script, (route) => route.fulfill(reply));
}

/** Returns a function that waits until a video that shows no game has played for a while. */
export async function watchAwakeClip(page) {
  await page.addInitScript(() => {
    const { play } = HTMLMediaElement.prototype;
    HTMLMediaElement.prototype.play = function () {
      window.clip = this;
      return play.call(this);
    };
  });
  const isPlaying = ({ clip } = window) =>
    clip?.isConnected && !clip.paused && clip.videoWidth > 0 && clip.currentTime > 0;
  return () => until("the clip to play", () => page.evaluate(isPlaying));
}
