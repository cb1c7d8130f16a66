// The canvas and its camera. Drawing is in the rules' units, with the floe's middle at the origin.

/** The ice is seen from a little above, so depth is drawn shorter than width. */
export const TILT = 0.74;
export const TAU = 2 * Math.PI;

const SEA = "#0d3b66";
const VIEW = { width: 22, height: 17 };
/** In the lobby the floe makes room for the title and the receiver's panel. In parts of the screen. */
const LOBBY_VIEWS = {
  wide: { right: -0.15, down: 0.04, zoom: 0.8 },
  tall: { right: 0, down: -0.11, zoom: 0.95 },
};
const CLOSE_UP_ZOOM = 2;
/** Canvas widths, sharpest first. A TV that cannot keep up moves down the list. */
const WIDTHS = [1920, 1280, 960];
const SLOW_FRAME_SECONDS = 1 / 40;
const SLOW_FRAMES_TOLERATED = 90;

export class Stage {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    this.time = 0;
    this.lobbyness = 1;
    this.closeness = 0;
    this.tremor = 0;
    this.coarseness = 0;
    this.slowFrames = 0;
    this.calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  }

  /** @param {number} strength */
  shake(strength) {
    if (!this.calm) this.tremor = Math.min(0.3, Math.max(this.tremor, strength));
  }

  /**
   * Clears the canvas and aims the camera.
   * @param {number} seconds @param {boolean} inLobby
   * @param {{ x: number, y: number }} [star]  Whom to close in on.
   */
  beginFrame(seconds, inLobby, star) {
    this.time += seconds;
    this.lobbyness += (Number(inLobby) - this.lobbyness) * Math.min(1, seconds * 5);
    this.closeness = star && !this.calm ? 1 - (1 - this.closeness) * Math.exp(-seconds * 3) : 0;
    this.tremor = Math.max(0, this.tremor - seconds * 0.9);
    this.fit(seconds);

    const { pen, lobbyness, closeness } = this;
    const { width, height } = this.canvas;
    pen.setTransform(1, 0, 0, 1, 0, 0);
    pen.fillStyle = SEA;
    pen.fillRect(0, 0, width, height);

    const lobby = width > height ? LOBBY_VIEWS.wide : LOBBY_VIEWS.tall;
    const zoom = 1 + (lobby.zoom - 1) * lobbyness + (CLOSE_UP_ZOOM - 1) * closeness;
    const scale = Math.min(width / VIEW.width, height / VIEW.height) * zoom;
    const jolt = () => (Math.random() - 0.5) * this.tremor * scale;
    const x = width * (0.5 + lobby.right * lobbyness);
    const y = height * (0.495 + lobby.down * lobbyness);
    pen.setTransform(scale, 0, 0, scale, x + jolt(), y + jolt());
    if (star) pen.translate(-star.x * closeness, (1 - star.y * TILT) * closeness);
  }

  /** Sizes the canvas for the window and for the TV's speed. @param {number} seconds */
  fit(seconds) {
    this.slowFrames = Math.max(0, this.slowFrames + (seconds > SLOW_FRAME_SECONDS ? 1 : -1));
    if (this.slowFrames > SLOW_FRAMES_TOLERATED && this.coarseness < WIDTHS.length - 1) {
      this.coarseness++;
      this.slowFrames = 0;
    }
    const width = Math.min(Math.round(innerWidth * devicePixelRatio), WIDTHS[this.coarseness]);
    const height = Math.round((width * innerHeight) / Math.max(1, innerWidth));
    if (this.canvas.width !== width) this.canvas.width = width;
    if (this.canvas.height !== height) this.canvas.height = height;
  }

  /** @param {string} color @param {number} x @param {number} y @param {number} rx */
  oval(color, x, y, rx, ry = rx, rotation = 0) {
    this.pen.fillStyle = color;
    this.pen.beginPath();
    this.pen.ellipse(x, y, rx, ry, rotation, 0, TAU);
    this.pen.fill();
  }

  /**
   * A circle lying flat on the ice.
   * @param {string} color @param {number} x @param {number} y @param {number} radius @param {number} thickness
   */
  ring(color, x, y, radius, thickness) {
    this.pen.strokeStyle = color;
    this.pen.lineWidth = thickness;
    this.pen.beginPath();
    this.pen.ellipse(x, y, radius, radius * TILT, 0, 0, TAU);
    this.pen.stroke();
  }

  /** Outlined, centred text. @param {string} text @param {number} x @param {number} y @param {number} size */
  label(text, x, y, size, color = "#fff") {
    const { pen } = this;
    // Browsers round tiny font sizes, so the text is set large and scaled down.
    pen.save();
    pen.translate(x, y);
    pen.scale(size / 32, size / 32);
    pen.font = "bold 32px system-ui, Roboto, Arial, sans-serif";
    pen.textAlign = "center";
    pen.lineJoin = "round";
    pen.lineWidth = 8;
    pen.strokeStyle = "#10203c";
    pen.strokeText(text, 0, 0);
    pen.fillStyle = color;
    pen.fillText(text, 0, 0);
    pen.restore();
  }
}
