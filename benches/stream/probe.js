// Runs in the viewer's page, the same for every server.

/** Notes in `window.probe` each key press, and what game.html drew in each frame that is shown. */
export function installProbe() {
  const MARK = 0b10110010;
  const CELLS_ACROSS = 40;
  const BYTES = 3;
  const probe = (window.probe = { presses: [], frames: [] });
  const watched = new WeakSet();

  /** Copies one row rather than drawing the frame, so as to leave the cores to the server. */
  async function readBytes(frame) {
    const side = frame.displayWidth / CELLS_ACROSS;
    const rect = { x: 0, y: 2 * Math.floor(side / 4), width: frame.displayWidth, height: 2 };
    const pixels = new Uint8Array(frame.allocationSize({ rect }));
    const [{ offset }] = await frame.copyTo(pixels, { rect });
    const pixelSize = /^(RGB|BGR)/.test(frame.format) ? 4 : 1;
    const bytes = new Uint8Array(BYTES);
    for (let cell = 0; cell < BYTES * 8; cell++) {
      if (pixels[offset + Math.floor((cell + 0.5) * side) * pixelSize] > 128)
        bytes[cell >> 3] |= 1 << (cell & 7);
    }
    return bytes;
  }

  function watch(video) {
    video.requestVideoFrameCallback(async () => {
      const at = performance.now();
      watch(video);
      if (video.videoWidth < 4 * CELLS_ACROSS) return;
      const frame = new VideoFrame(video);
      const size = `${video.videoWidth}x${video.videoHeight}`;
      const [mark, presses, number] = await readBytes(frame).finally(() => frame.close());
      if (mark === MARK) probe.frames.push({ at, presses, number, size });
    });
  }

  new MutationObserver(() => {
    for (const video of document.querySelectorAll("video")) {
      if (!watched.has(video)) watch(video);
      watched.add(video);
    }
  }).observe(document, { childList: true, subtree: true });
  addEventListener("keydown", ({ timeStamp }) => probe.presses.push(timeStamp), true);
}
