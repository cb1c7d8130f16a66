// Styles are set through the CSSOM, which a Content-Security-Policy allows.
const STYLES = {
  root: `position:relative;width:100%;height:100%;overflow:hidden;outline:none;
    -webkit-user-select:none;user-select:none;-webkit-touch-callout:none;
    -webkit-tap-highlight-color:transparent`,
  video: `display:block;width:100%;height:100%;max-width:none;margin:0;padding:0;border:0;
    object-fit:var(--stream-fit,contain);object-position:center;pointer-events:none`,
  // iOS zooms in on a field whose text is smaller than 16px.
  field: `position:absolute;left:50%;top:50%;width:1px;height:1px;padding:0;border:0;opacity:0;
    font-size:16px;resize:none;pointer-events:none;-webkit-user-select:text;user-select:text`,
  hint: `position:absolute;left:12px;bottom:12px;padding:6px 14px;border-radius:16px;display:none;
    background:rgba(0,0,0,.7);color:#fff;font:600 14px/20px sans-serif;pointer-events:none`,
};

/** The elements that a stream is shown in. */
export class View {
  /** @param {Element | ShadowRoot} container */
  constructor(container) {
    if (!container || !container.appendChild) {
      throw new TypeError("container must be the element to show the stream in.");
    }
    this.root = add(container, "div", STYLES.root, { tabindex: "-1" });
    this.video = add(this.root, "video", STYLES.video, {
      playsinline: "",
      disablepictureinpicture: "",
      disableremoteplayback: "",
    });
    /** An IME or a phone's keyboard writes only into a text field, so an unseen one has the focus. */
    this.field = add(this.root, "textarea", STYLES.field, {
      "aria-label": "Game. Press Escape, then Tab, to leave.",
      autocapitalize: "off",
      autocomplete: "off",
      autocorrect: "off",
      spellcheck: "false",
    });
    this.hint = add(this.root, "div", STYLES.hint, { role: "status" });
  }

  /** @param {boolean} interactive Whether it takes the focus, and touches that would scroll. */
  setInteractive(interactive) {
    this.root.style.touchAction = interactive ? "none" : "";
    this.field.style.display = interactive ? "" : "none";
  }

  /** @param {string} text Empty hides the hint. */
  showHint(text) {
    this.hint.textContent = text;
    this.hint.style.display = text ? "" : "none";
  }

  /**
   * The field would open a phone's or a TV's on-screen keyboard, so there it must be asked for.
   * @param {import("./types.js").FocusOptions} [options]
   */
  focus({ text = matchMedia("(pointer: fine)").matches } = {}) {
    (text ? this.field : this.root).focus({ preventScroll: true });
  }
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Node} parent
 * @param {Tag} tag
 * @param {string} style
 * @param {Record<string, string>} attributes
 */
function add(parent, tag, style, attributes) {
  const element = document.createElement(tag);
  element.style.cssText = style;
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}
