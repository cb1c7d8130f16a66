// With no GPU, Chromium converts a captured tab by BT.601 and labels it BT.709, so that viewers
// would show red as orange and green too dark.

/** Pure red's luma is 81 by BT.601 and 63 by BT.709. A page that is not yet painted is neither. */
const RED_LUMAS = { smpte170m: 81, bt709: 63 };
const LUMA_TOLERANCE = 4;

/**
 * The matrix that a frame of pure red was really converted by, if that is what it shows.
 * @param {VideoFrame} frame
 */
export async function matrixOfRed(frame) {
  if (!frame.format) return undefined;
  const pixels = new Uint8Array(frame.allocationSize());
  const [{ stride }] = await frame.copyTo(pixels);
  const luma = pixels[(frame.displayHeight >> 1) * stride + (frame.displayWidth >> 1)];
  const found = Object.entries(RED_LUMAS).find(([, it]) => Math.abs(it - luma) <= LUMA_TOLERANCE);
  return /** @type {VideoMatrixCoefficients | undefined} */ (found?.[0]);
}

/**
 * The same video, labelled with `matrix`. It ends when `track` does.
 * @param {MediaStreamTrack} track
 * @param {VideoMatrixCoefficients} matrix
 */
export function relabel(track, matrix) {
  const relabelled = new MediaStreamTrackGenerator({ kind: "video" });
  let pixels = new Uint8Array();
  /** @type {Transformer<VideoFrame, VideoFrame>} */
  const copier = {
    // A frame's label is fixed when it is made from bytes.
    async transform(frame, output) {
      if (pixels.length !== frame.allocationSize()) pixels = new Uint8Array(frame.allocationSize());
      await frame.copyTo(pixels);
      const { width, height } = /** @type {DOMRectReadOnly} */ (frame.visibleRect);
      const copy = new VideoFrame(pixels, {
        format: /** @type {VideoPixelFormat} */ (frame.format),
        codedWidth: width,
        codedHeight: height,
        timestamp: frame.timestamp,
        colorSpace: { ...frame.colorSpace.toJSON(), matrix },
      });
      frame.close();
      output.enqueue(copy);
    },
  };
  new MediaStreamTrackProcessor({ track }).readable
    .pipeThrough(new TransformStream(copier))
    .pipeTo(relabelled.writable);
  return relabelled;
}
