import { listen } from "./listen.js";

/** Plays a stream with sound where the browser allows, and muted until a gesture where not. */
export class Playback {
  /**
   * @param {HTMLVideoElement} video
   * @param {(soundBlocked: boolean) => void} onBlocked
   */
  constructor(video, onBlocked) {
    this.video = video;
    this.onBlocked = onBlocked;
    this.muted = false;
    const retry = () => {
      if (video.paused || video.muted !== this.muted) this.play();
    };
    const gestures = { pointerup: retry, touchend: retry, keydown: retry };
    // A phone pauses the video of a page that is hidden, and does not resume it.
    const listeners = { ...gestures, visibilitychange: () => video.paused && retry() };
    this.unlisten = listen(window, listeners, { capture: true, passive: true });
  }

  /** @param {MediaStream} media */
  show(media) {
    if (this.video.srcObject === media) return;
    this.video.srcObject = media;
    this.play();
  }

  /** @param {boolean} muted */
  setMuted(muted) {
    if (muted === this.muted) return;
    this.muted = muted;
    this.play();
  }

  close() {
    this.unlisten();
    this.video.srcObject = null;
  }

  async play() {
    const { video } = this;
    if (!video.srcObject) return;
    video.muted = this.muted;
    try {
      await video.play();
      this.onBlocked(video.muted !== this.muted);
    } catch (error) {
      // Any other failure means that a newer stream took this one's place.
      if (/** @type {Error} */ (error).name !== "NotAllowedError") return;
      video.muted = true;
      this.onBlocked(!this.muted);
      video.play().catch(() => {});
    }
  }
}
