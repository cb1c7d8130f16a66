/**
 * Finds the pixel of the picture that is under a point of the window.
 * @param {HTMLVideoElement} video
 * @param {{ clientX: number, clientY: number }} point
 * @returns {{ position: { x: number, y: number }, inside: boolean } | null} The nearest pixel, for
 *   a point outside the picture. Null while there is no picture, or no room to show it.
 */
export function locate(video, { clientX, clientY }) {
  const { videoWidth, videoHeight, clientWidth, clientHeight } = video;
  const box = video.getBoundingClientRect();

  // The picture is fitted to the element's own size, and a transform then scales the two together.
  const across = clientWidth / videoWidth;
  const down = clientHeight / videoHeight;
  const { objectFit } = getComputedStyle(video);
  const both = objectFit === "cover" ? Math.max(across, down) : Math.min(across, down);
  const width = box.width * (objectFit === "fill" ? 1 : both / across);
  const height = box.height * (objectFit === "fill" ? 1 : both / down);

  const x = Math.floor(((clientX - box.left - (box.width - width) / 2) * videoWidth) / width);
  const y = Math.floor(((clientY - box.top - (box.height - height) / 2) * videoHeight) / height);
  if (!videoWidth || !videoHeight || !Number.isFinite(x + y)) return null;
  const position = { x: clamp(x, videoWidth - 1), y: clamp(y, videoHeight - 1) };
  return { position, inside: position.x === x && position.y === y };
}

/**
 * @param {number} value
 * @param {number} max
 */
function clamp(value, max) {
  return Math.max(0, Math.min(max, value));
}
