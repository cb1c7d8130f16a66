// The game's tab, as a video track and an audio track.
import { matrixOfRed, relabel } from "./colour.js";
import { gameTabId } from "./game-tab.js";

/** Video follows the tab's size between these. Were they one shape, it would be letterboxed to it. */
const SIZES = { minWidth: 16, minHeight: 16, maxWidth: 4096, maxHeight: 3840 };
const MAX_CALIBRATION_FRAMES = 30;

/** @typedef {{ video: MediaStreamTrack, audio: MediaStreamTrack, stop: () => void }} Source */

/** @type {VideoMatrixCoefficients | undefined} Set if captured frames are labelled with another. */
let trueMatrix;

/** @param {number} fps @returns {Promise<Source>} */
export async function captureTab(fps) {
  const stream = await capture(await gameTabId(), { fps, hasSound: true });
  const [[captured], [audio]] = [stream.getVideoTracks(), stream.getAudioTracks()];
  const video = trueMatrix ? relabel(captured, trueMatrix) : captured;
  video.contentHint = "motion";
  audio.contentHint = "music";
  return { video, audio, stop: () => stream.getTracks().forEach((track) => track.stop()) };
}

/** Captures this page in red, to learn whether frames are labelled with the right matrix. */
export async function calibrate() {
  document.documentElement.style.background = "#f00";
  const stream = await capture((await chrome.tabs.getCurrent()).id, { fps: 30, hasSound: false });
  const [track] = stream.getVideoTracks();
  let seen = 0;
  for await (const frame of new MediaStreamTrackProcessor({ track }).readable) {
    const matrix = await matrixOfRed(frame);
    if (matrix !== frame.colorSpace.matrix) trueMatrix = matrix;
    frame.close();
    if (matrix || ++seen === MAX_CALIBRATION_FRAMES) break;
  }
  track.stop();
}

/** @param {number} tabId @param {{ fps: number, hasSound: boolean }} wanted */
async function capture(tabId, { fps, hasSound }) {
  const source = { chromeMediaSource: "tab", chromeMediaSourceId: await streamId(tabId) };
  /** @type {any} */
  const constraints = {
    audio: hasSound && { mandatory: source },
    // The minimum repeats a still page's picture, for viewers who come late or lose a packet.
    video: {
      mandatory: { ...source, ...SIZES, minFrameRate: Math.min(2, fps), maxFrameRate: fps },
    },
  };
  return navigator.mediaDevices.getUserMedia(constraints);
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

/** @param {Source} source */
export async function firstFrame({ video }) {
  const track = video.clone();
  const { value: frame } = await new MediaStreamTrackProcessor({ track }).readable
    .getReader()
    .read();
  track.stop();
  if (!frame) throw new Error("the tab gave no frame");
  frame.close();
}
