// The controls' look. It is a string so that it comes along through any bundler, with no set-up.

export const CONTROL_STYLES = `
.cb-layout {
  --cb-you: var(--cb-color, var(--cb-seat, #a9b3cf));
  --cb-ink: var(--cb-text, #f4f6fc);
  --cb-key: var(--cb-button, #2b3453);
  --cb-night: #0e1324;
  --cb-panel: var(--cb-well, #1a2138);
  --cb-line: var(--cb-outline, #36405f);
  --cb-faint: #a9b3cf;
  --cb-edge: inset 0 -0.28rem rgba(0, 0, 0, 0.3);
  position: relative;
  display: flex;
  flex-direction: column;
  width: 100%;
  height: 100%;
  min-height: 14rem;
  overflow: hidden;
  line-height: 1.25;
  text-align: center;
  word-break: break-word;
  color: var(--cb-ink);
  background: var(--cb-background, var(--cb-night));
  touch-action: manipulation;
  -webkit-user-select: none;
  user-select: none;
  -webkit-touch-callout: none;
  -webkit-tap-highlight-color: transparent;
}
.cb-layout:empty { display: none; }
.cb-layout * { box-sizing: border-box; }
.cb-layout [hidden] { display: none; }
.cb-layout p { margin: 0; }
.cb-layout button {
  margin: 0;
  padding: 0;
  border: 0;
  font: inherit;
  font-weight: bold;
  color: var(--cb-tint, var(--cb-ink));
  background: var(--cb-key);
  box-shadow: var(--cb-edge);
  cursor: pointer;
}
.cb-layout :focus-visible { outline: 0.15rem solid var(--cb-ink); outline-offset: 0.12rem; }
.cb-steered :focus { outline: 0.15rem solid var(--cb-ink); outline-offset: 0.12rem; }
.cb-layout .cb-page:focus { outline-offset: -0.3rem; }
.cb-surface, .cb-surface * { touch-action: none; }
.cb-unseen {
  position: absolute;
  width: 1px;
  height: 1px;
  overflow: hidden;
  clip-path: inset(50%);
  white-space: nowrap;
}

/* What is read */
.cb-page {
  display: flex;
  flex: 0 1 auto;
  flex-direction: column;
  min-height: 0;
  max-height: 45%;
  padding: 0.5rem 1rem;
  overflow-y: auto;
  overscroll-behavior: contain;
}
.cb-page.cb-asks, .cb-page:last-child { flex: 2 1 0; max-height: none; }
/* Unlike centring, these leave the top in reach when the page overflows. */
.cb-page::before, .cb-page::after { content: ""; margin: auto; }
.cb-layout .cb-page > * { flex: none; width: 100%; max-width: 50rem; margin: 0.4rem auto; }
.cb-label, .cb-prompt { font-size: 1.4rem; font-weight: bold; white-space: pre-line; }
.cb-label.cb-long, .cb-asks .cb-label:not(:first-child), .cb-label + .cb-label {
  font-size: 1.05rem;
  font-weight: normal;
}
.cb-layout .cb-prompt { margin-bottom: 0.9rem; }

.cb-layout .cb-page > .cb-choice { display: flex; flex: 100 0 auto; flex-direction: column; justify-content: center; }
.cb-options { display: grid; grid-gap: 0.6rem; grid-auto-rows: 1fr; }
.cb-wide .cb-options, .cb-options.cb-crowded { grid-template-columns: 1fr 1fr; }
.cb-wide .cb-crowded { grid-template-columns: repeat(4, 1fr); }
.cb-layout .cb-option {
  min-height: 4.8rem;
  padding: 0.6rem 0.9rem 0.8rem;
  border-radius: 1rem;
  font-size: 1.2rem;
}
.cb-layout .cb-crowded .cb-option, .cb-layout .cb-page:not(:last-child) .cb-option { min-height: 3.4rem; }
.cb-option:active { transform: scale(0.98); }
.cb-layout .cb-option[aria-pressed="true"] {
  color: var(--cb-night);
  background: var(--cb-ink);
  box-shadow: inset 0 0 0 0.3rem var(--cb-you);
}

.cb-layout .cb-page > .cb-text { max-width: 32rem; }
.cb-entry { display: flex; }
.cb-entry input {
  flex: 1;
  width: 0;
  height: 3.4rem;
  margin: 0 0.5rem 0 0;
  padding: 0 0.9rem;
  border: 2px solid #6b7699;
  border-radius: 0.8rem;
  font: inherit;
  /* iOS zooms in on a field with smaller text than 16px. */
  font-size: 1.15rem;
  color: #f4f6fc;
  background: var(--cb-panel);
  -webkit-user-select: text;
  user-select: text;
}
.cb-entry input::placeholder { color: var(--cb-faint); }
.cb-layout .cb-entry input:focus { border-color: var(--cb-you); outline: 0; }
.cb-layout .cb-submit {
  max-width: 45%;
  padding: 0 1.1rem 0.15rem;
  border-radius: 0.8rem;
  color: var(--cb-night);
  background: #ffd24a;
}
.cb-layout .cb-receipt { min-height: 1.25em; margin-top: 0.6rem; opacity: 0.75; }

/* What thumbs work */
.cb-menu { display: flex; flex: none; flex-wrap: wrap; justify-content: center; padding: 0.4rem; }
.cb-layout .cb-menu button, .cb-layout .cb-pill {
  min-width: 4.6rem;
  max-width: calc(100% - 0.6rem);
  min-height: 2.75rem;
  margin: 0.3rem;
  overflow: hidden;
  padding: 0 0.9rem 0.15rem;
  border-radius: 1.4rem;
  font-size: 0.72rem;
  letter-spacing: 0.06em;
  text-transform: uppercase;
}
.cb-hints + .cb-menu:last-child { margin: auto; }
.cb-hints + .cb-menu:not(:last-child) { margin-top: 2rem; }
.cb-wide .cb-menu { order: 1; }
.cb-wide .cb-hints + .cb-menu:not(:last-child) { margin-top: 0; }

.cb-thumbs { display: flex; flex: 1 1 0; flex-wrap: wrap; min-height: 0; }
.cb-thumbs > * { flex: 1 1 50%; }
.cb-wide .cb-thumbs > * { flex-basis: 20%; }
.cb-zone {
  --cb-size: calc(var(--cb-room, 10rem) * 0.8);
  position: relative;
  display: flex;
  flex-direction: column;
  align-items: center;
  justify-content: center;
  /* Its content is sized by it, so it must not be sized by its content. */
  contain: size;
}
.cb-zone > * { flex: none; }
.cb-layout .cb-caption {
  max-width: 90%;
  /* It takes no room, so a control with a caption stays level with one without. */
  margin: 0.3rem 0 -1.36rem;
  overflow: hidden;
  font-size: 0.85rem;
  text-overflow: ellipsis;
  white-space: nowrap;
  opacity: 0.75;
  pointer-events: none;
}
.cb-base, .cb-cross, .cb-round {
  position: relative;
  width: var(--cb-size);
  max-width: 20rem;
  height: var(--cb-size);
  max-height: 20rem;
}

.cb-base {
  max-width: 14rem;
  max-height: 14rem;
  border: 2px solid var(--cb-line);
  border-radius: 50%;
  background: radial-gradient(rgba(0, 0, 0, 0.4) 35%, transparent 70%) var(--cb-panel);
  pointer-events: none;
}
.cb-held .cb-base, .cb-held .cb-pad { border-color: var(--cb-you); }
.cb-knob {
  position: absolute;
  top: 26%;
  left: 26%;
  width: 48%;
  height: 48%;
  border-radius: 50%;
  background: var(--cb-you);
  box-shadow: inset 0 -0.35rem rgba(0, 0, 0, 0.22), 0 0.3rem 0.8rem rgba(0, 0, 0, 0.5);
}
.cb-tilt { display: flex; flex-direction: column; justify-content: center; overflow: hidden; contain: size; }
.cb-tilt::before { content: ""; flex: 0 100 5rem; }
.cb-wide .cb-tilt::before { flex-basis: 3.4rem; }
.cb-tilt .cb-zone { flex: 0 1 16rem; }
.cb-note {
  display: flex;
  flex: none;
  flex-wrap: wrap;
  align-items: center;
  justify-content: center;
  height: 5rem;
  max-height: 45%;
  overflow: hidden;
  font-size: 0.85rem;
}
.cb-wide .cb-note { height: 3.4rem; }
.cb-note p { padding: 0 0.5rem; opacity: 0.75; }

.cb-dpad { --cb-size: calc(var(--cb-room, 10rem) * 0.86); }
.cb-cross { background: linear-gradient(var(--cb-key), var(--cb-key)) center / 36% 36% no-repeat; }
.cb-layout .cb-arm {
  position: absolute;
  top: 0;
  left: 32%;
  width: 36%;
  height: 36%;
  border-radius: 22% 22% 0 0;
  box-shadow: none;
  transform-origin: 50% 138.89%;
}
.cb-arm::before {
  content: "";
  position: absolute;
  top: 38%;
  left: 36%;
  width: 28%;
  height: 28%;
  border: solid var(--cb-you);
  border-width: 0.25rem 0 0 0.25rem;
  border-radius: 0.15rem;
  box-sizing: border-box;
  transform: rotate(45deg);
}
.cb-right { transform: rotate(90deg); }
.cb-down { transform: rotate(180deg); }
.cb-left { transform: rotate(270deg); }

.cb-pad {
  position: absolute;
  top: 0.6rem;
  right: 0.8rem;
  bottom: 0.6rem;
  left: 0.8rem;
  overflow: hidden;
  border: 2px solid var(--cb-line);
  border-radius: 1.4rem;
  background: radial-gradient(var(--cb-line) 1.5px, transparent 2px) center / 1.5rem 1.5rem var(--cb-panel);
}
.cb-puck {
  position: absolute;
  top: calc(50% - 2rem);
  left: calc(50% - 2rem);
  width: 4rem;
  height: 4rem;
  border: 0.35rem solid var(--cb-you);
  border-radius: 50%;
  background: var(--cb-panel);
}
.cb-layout .cb-swipe .cb-caption { position: absolute; top: calc(50% + 2.2rem); color: #f4f6fc; }

.cb-face { --cb-size: calc(var(--cb-room, 10rem) * 0.92); }
.cb-round { --cb-share: 0.37; }
.cb-round[data-buttons="3"] { --cb-share: 0.45; }
.cb-round[data-buttons="2"] { --cb-share: 0.52; }
.cb-round[data-buttons="1"] { --cb-share: 0.9; }
.cb-layout .cb-round button {
  --cb-type: calc(var(--cb-share) * 0.92 / var(--cb-letters));
  position: absolute;
  width: calc(var(--cb-share) * 100%);
  height: calc(var(--cb-share) * 100%);
  border-radius: 50%;
  font-size: calc(var(--cb-size) * var(--cb-type));
  font-size: calc(min(var(--cb-size), 20rem) * var(--cb-type));
}
/* A thumb that lands just off a button still meant it. */
.cb-round button::after {
  content: "";
  position: absolute;
  top: -10%;
  left: -10%;
  width: 120%;
  height: 120%;
  border-radius: 50%;
}
.cb-round > :nth-child(1) { bottom: 0; left: 31.5%; }
.cb-round > :nth-child(2) { top: 31.5%; right: 0; }
.cb-round > :nth-child(3) { top: 31.5%; left: 0; }
.cb-round > :nth-child(4) { top: 0; left: 31.5%; }
[data-buttons="3"].cb-round > :nth-child(1) { bottom: 4%; left: 27.5%; }
[data-buttons="3"].cb-round > :nth-child(n + 2) { top: 4%; }
[data-buttons="2"].cb-round > :nth-child(1) { bottom: 2%; left: 2%; }
[data-buttons="2"].cb-round > :nth-child(2) { top: 2%; right: 2%; }
.cb-layout .cb-round > :only-child { bottom: 5%; left: 5%; border: 0.3rem solid var(--cb-you); }

.cb-tiles {
  display: grid;
  grid-gap: 0.5rem;
  grid-template-columns: repeat(auto-fit, minmax(calc(var(--cb-letters) * 0.55rem + 2.6rem), 1fr));
  grid-auto-rows: minmax(0, 6rem);
  align-content: center;
  width: 100%;
  max-width: 40rem;
  height: 100%;
  padding: 0.6rem;
}
.cb-layout .cb-tiles button { padding: 0 0.4rem 0.2rem; overflow: hidden; border-radius: 1rem; }
.cb-layout button.cb-pressed {
  color: var(--cb-night);
  background: var(--cb-ink);
  box-shadow: 0 0 1.2rem var(--cb-you);
}

.cb-hints { flex: none; order: 2; max-height: 15%; overflow: hidden; padding: 0 1rem 0.4rem; font-size: 0.75rem; opacity: 0.75; }
.cb-keys span { display: inline-block; margin: 0 0.6em; }
@media (hover: none) {
  .cb-keys { display: none; }
}

/* Held sideways, thumbs reach the edges, so the small buttons lie between them. */
.cb-wide .cb-narrow + [data-zones="2"] { margin-bottom: calc(0.7rem - var(--cb-menu-height)); }
.cb-wide .cb-narrow + [data-zones="2"] > :first-child { margin-right: var(--cb-menu-width); }
.cb-wide .cb-menu { position: relative; align-self: center; max-width: 100%; }
.cb-wide .cb-asks ~ .cb-thumbs { flex-basis: 3rem; }

/* Where controls crowd, they share their room in a grid, and what is read gives way and scrolls. */
.cb-layout .cb-packed {
  display: grid;
  grid-gap: 0.2rem;
  grid-template-columns: repeat(var(--cb-columns), minmax(0, 1fr));
  grid-auto-rows: minmax(0, 1fr);
  padding: 0.2rem;
}
.cb-layout .cb-menu.cb-packed { flex: 1 1 0; width: 100%; min-height: 0; margin: 0; }
.cb-layout .cb-packed > button {
  min-width: 0;
  max-width: none;
  min-height: 0;
  margin: 0;
  padding: 0 0.2rem;
  border-radius: 0.5rem;
  font-size: 0.72rem;
  letter-spacing: 0;
  text-overflow: ellipsis;
  white-space: nowrap;
}
.cb-layout .cb-thumbs.cb-packed { flex-grow: 3; }
.cb-packed .cb-note p, .cb-packed .cb-tilt::before { display: none; }
.cb-layout .cb-packed .cb-note { height: auto; }
.cb-layout .cb-packed .cb-pill { min-width: 0; min-height: 0; margin: 0; padding: 0.1rem 0.3rem; }
.cb-packed .cb-pad { top: 0; right: 0; bottom: 0; left: 0; }
`;
