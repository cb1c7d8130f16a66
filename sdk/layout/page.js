// What controls need of the page around them.

/**
 * Makes an element. Strings among its children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | undefined>} attributes
 * @param {(Node | string)[]} children
 */
export function build(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null) element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

/**
 * @param {EventTarget} target @param {string} type @param {(event: any) => unknown} listener
 * @param {boolean} [capture] Hears it even if the page stops it on its way up.
 * @returns {() => void} Stops listening.
 */
export function listen(target, type, listener, capture = false) {
  target.addEventListener(type, listener, { passive: false, capture });
  return () => target.removeEventListener(type, listener, capture);
}

/** @type {WeakMap<Node, string[]>} */
const added = new WeakMap();

/**
 * Adds `css` once to the document, or the shadow root, that holds `element`.
 * @param {HTMLElement} element @param {string} css
 */
export function addStyles(element, css) {
  const found = element.getRootNode();
  const root = found instanceof ShadowRoot ? found : document;
  const present = added.get(root) || [];
  if (present.includes(css)) return;
  added.set(root, [...present, css]);
  if (!root.adoptedStyleSheets) {
    (root instanceof ShadowRoot ? root : document.head).append(build("style", {}, css));
    return;
  }
  // Unlike a style element, this passes a Content-Security-Policy that forbids inline styles.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
}
