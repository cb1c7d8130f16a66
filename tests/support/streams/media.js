// Looks at, and listens to, what a viewer's <video> has decoded.
import { until } from "../wait.js";

/** The picture, shrunk to 64 by 36: each pixel's colour, and its place from 0 to 1. */
export async function pixelsOf(video) {
  const bytes = await video.evaluate((element) => {
    const pen = new OffscreenCanvas(64, 36).getContext("2d");
    pen.drawImage(element, 0, 0, 64, 36);
    return Array.from(pen.getImageData(0, 0, 64, 36).data);
  });
  return Array.from({ length: 64 * 36 }, (_, index) => {
    const [red, green, blue] = bytes.slice(index * 4, index * 4 + 3);
    return {
      red,
      green,
      blue,
      x: ((index % 64) + 0.5) / 64,
      y: (Math.floor(index / 64) + 0.5) / 36,
    };
  });
}

/** `red`, `green` or `blue`, if one of them clearly leads. */
function hueOf(pixel) {
  const [first, second] = ["red", "green", "blue"].sort((a, b) => pixel[b] - pixel[a]);
  return pixel[first] - pixel[second] > 40 ? first : null;
}

/** Waits for the middle of the picture to have a hue. `place` is the page, or a part of it. */
export function showsHue(place, hue) {
  return until(`a ${hue} picture`, async () => {
    const pixels = await pixelsOf(place.locator("video"));
    return hueOf(pixels[18 * 64 + 32]) === hue;
  });
}

/** Waits until decoded sound is well above silence. */
export function sounds(place) {
  const loudness = (video) => {
    if (!video.analyser) {
      const audio = new AudioContext();
      video.analyser = new AnalyserNode(audio);
      video.source = audio.createMediaStreamSource(video.srcObject);
      video.source.connect(video.analyser);
    }
    const samples = new Float32Array(video.analyser.fftSize);
    video.analyser.getFloatTimeDomainData(samples);
    return Math.hypot(...samples) / Math.sqrt(samples.length);
  };
  return until("sound", async () => (await place.locator("video").evaluate(loudness)) > 0.01);
}

/** The newest peer connection's statistics for the video that it receives. */
export function videoStats(page) {
  return page.evaluate(async () => {
    const stats = [...(await window.peers.at(-1).getStats()).values()];
    return stats.find(({ type, kind }) => type === "inbound-rtp" && kind === "video");
  });
}
