/* exported pace */

/**
 * Holds the page's animation frames to the stream's rate, so that it draws none that would be
 * dropped. Returns a way to change the rate.
 * @param {number} fps
 */
function pace(fps) {
  const DISPLAY_HZ = 60;
  const SLACK_MS = 4;
  const requestFrame = window.requestAnimationFrame.bind(window);
  /** @type {Map<number, FrameRequestCallback>} */
  const waiting = new Map();
  let lastId = 0;
  let dueAt = 0;
  let isRequested = false;

  /** @param {number} time */
  function draw(time) {
    if (fps < DISPLAY_HZ && time < dueAt - SLACK_MS) return void requestFrame(draw);
    isRequested = false;
    const interval = 1000 / fps;
    dueAt = (time - dueAt < interval ? dueAt : time) + interval;
    for (const [id, callback] of [...waiting]) {
      try {
        if (waiting.delete(id)) callback(time);
      } catch (error) {
        reportError(error);
      }
    }
  }

  window.requestAnimationFrame = (callback) => {
    if (!isRequested) requestFrame(draw);
    isRequested = true;
    waiting.set(++lastId, callback);
    return lastId;
  };
  window.cancelAnimationFrame = (id) => void waiting.delete(id);

  // The answer to a press is drawn at the next chance, and the beat starts again from there.
  for (const type of ["keydown", "pointerdown", "castbroker:input"]) {
    window.addEventListener(type, () => (dueAt = 0), true);
  }
  return (/** @type {number} */ rate) => void (fps = rate);
}
