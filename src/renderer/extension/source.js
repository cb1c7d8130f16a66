// The game's tab, as a video track and an audio track.
import { gameTabId } from "./game-tab.js";

/** Video follows the tab's size between these. Were they one shape, it would be letterboxed to it. */
const SIZES = { minWidth: 16, minHeight: 16, maxWidth: 4096, maxHeight: 3840 };

/** @param {number} fps */
export async function captureTab(fps) {
  const targetTabId = await gameTabId();
  const source = { chromeMediaSource: "tab", chromeMediaSourceId: await streamId(targetTabId) };
  /** @type {any} */
  const constraints = {
    audio: { mandatory: source },
    // The minimum repeats a still page's picture, for viewers who come late or lose a packet.
    video: {
      mandatory: { ...source, ...SIZES, minFrameRate: Math.min(2, fps), maxFrameRate: fps },
    },
  };
  const stream = await navigator.mediaDevices.getUserMedia(constraints);
  stream.getVideoTracks()[0].contentHint = "motion";
  stream.getAudioTracks()[0].contentHint = "music";
  return stream;
}

/** A capture that has just been stopped keeps the tab for a moment. @param {number} targetTabId */
async function streamId(targetTabId) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await chrome.tabCapture.getMediaStreamId({ targetTabId });
    } catch (error) {
      if (attempt === 250) throw error;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
}

/** @param {MediaStream} stream */
export async function firstFrame(stream) {
  const track = stream.getVideoTracks()[0].clone();
  const { value: frame } = await new MediaStreamTrackProcessor({ track }).readable
    .getReader()
    .read();
  track.stop();
  if (!frame) throw new Error("the tab gave no frame");
  frame.close();
}
