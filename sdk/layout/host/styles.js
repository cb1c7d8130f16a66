// The look of the host's panel and of its questions. It stays the same on any game's page.

export const PANEL_STYLES = `
:where(.cb-room) {
  min-height: 2.75rem;
  padding: 0 0.9rem;
  border: 1px solid;
  border-radius: 0.7rem;
  font: inherit;
  color: inherit;
  background: none;
  cursor: pointer;
}
.cb-room[hidden], .cb-dialog:not([open]), .cb-dialog [hidden] { display: none !important; }

dialog.cb-dialog {
  box-sizing: border-box;
  margin: auto;
  padding: 0;
  border: 1px solid #36405f;
  border-radius: 1.1rem;
  font: 1rem/1.35 system-ui, Roboto, Arial, sans-serif;
  text-align: start;
  word-break: break-word;
  color: #f4f6fc;
  background: #0e1324;
  color-scheme: dark;
  touch-action: manipulation;
}
.cb-dialog::backdrop { background: rgba(4, 6, 14, 0.75); }
.cb-dialog * { box-sizing: border-box; margin: 0; padding: 0; }
.cb-dialog :focus-visible { outline: 0.15rem solid #f4f6fc; outline-offset: 0.1rem; }
.cb-dialog h2 { font-size: 1.3rem; }
.cb-dialog h3 {
  margin-bottom: 0.2rem;
  font-size: 0.78rem;
  letter-spacing: 0.08em;
  text-transform: uppercase;
  color: #a9b3cf;
}
.cb-dialog small { display: block; font-size: 0.8rem; color: #a9b3cf; }
.cb-dialog .cb-faint { font-size: 0.9rem; color: #a9b3cf; }
.cb-dialog .cb-faint b { color: #f4f6fc; }
.cb-dialog button {
  flex: none;
  min-width: 3.6rem;
  min-height: 2.75rem;
  padding: 0 0.7rem;
  border: 0;
  border-radius: 0.7rem;
  font: inherit;
  font-size: 0.85rem;
  font-weight: bold;
  color: inherit;
  background: #2f3959;
  cursor: pointer;
}
.cb-dialog button:active { transform: scale(0.97); }
.cb-dialog .cb-primary { padding: 0 1.3rem; font-size: 1rem; color: #0e1324; background: #ffd24a; }
.cb-dialog .cb-danger { color: #ffb3b3; background: #52222f; }
.cb-dialog .cb-row { display: flex; align-items: center; margin-top: 0.5rem; }
.cb-dialog .cb-row > :not(button):first-child { flex: 1; min-width: 0; }
.cb-dialog .cb-row > * + * { margin-left: 0.4rem; }
.cb-dialog form input {
  width: 0;
  height: 2.75rem;
  padding: 0 0.8rem;
  border: 1px solid #6b7699;
  border-radius: 0.7rem;
  font: inherit;
  color: inherit;
  background: #0e1324;
  -webkit-user-select: text;
  user-select: text;
}
.cb-dialog input::placeholder { color: #a9b3cf; }

dialog.cb-confirm { width: 21rem; max-width: calc(100% - 2rem); padding: 1.2rem; background: #1a2138; }
.cb-dialog.cb-confirm p { margin: 0.4rem 0 1.1rem; }
.cb-dialog.cb-confirm button { flex: 1; font-size: 1rem; }
.cb-dialog.cb-claim .cb-danger { flex: 2; color: #0e1324; background: #ffd24a; }
.cb-dialog button:disabled { opacity: 0.5; }

dialog.cb-panel { width: 50rem; max-width: 100%; max-height: 100%; overflow: hidden; }
.cb-panel[open] { display: flex; flex-direction: column; }
.cb-panel .cb-title { display: flex; align-items: center; justify-content: space-between; padding: 0.6rem 0.8rem 0.6rem 1.2rem; }
.cb-panel .cb-sections {
  display: grid;
  grid-gap: 0.6rem;
  grid-template-columns: repeat(auto-fit, minmax(18.5rem, 1fr));
  padding: 0 0.6rem 0.6rem;
  overflow-y: auto;
  overscroll-behavior: contain;
}
.cb-panel section { padding: 0.8rem; border-radius: 0.9rem; background: #1a2138; }
.cb-panel section:last-child { grid-column: 1 / -1; }
.cb-panel section > div > .cb-danger { width: 100%; margin-top: 0.3rem; }
.cb-panel .cb-outcome { font-size: 0.9rem; color: #4ade80; }
.cb-panel .cb-outcome:not(:empty) { margin-top: 0.5rem; }
.cb-panel .cb-failed { color: #ff8f8f; }
@media (max-width: 50rem), (max-height: 36rem) {
  dialog.cb-panel {
    width: 100%;
    height: 100%;
    padding: env(safe-area-inset-top) env(safe-area-inset-right) env(safe-area-inset-bottom) env(safe-area-inset-left);
    border: 0;
    border-radius: 0;
  }
}

.cb-invitation { display: flex; align-items: center; justify-content: space-between; }
.cb-panel .cb-code {
  font: bold 2rem/1.3 ui-monospace, "Roboto Mono", "DejaVu Sans Mono", Menlo, Consolas, monospace;
  letter-spacing: 0.12em;
  color: #ffd24a;
  -webkit-user-select: all;
  user-select: all;
}
.cb-panel .cb-qr { width: 7rem; height: 7rem; margin-top: -1rem; border-radius: 0.5rem; }

.cb-panel li { flex-wrap: wrap; justify-content: flex-end; min-height: 2.75rem; row-gap: 0.3rem; }
.cb-panel li + li { padding-top: 0.5rem; border-top: 1px solid #2f3959; }
.cb-panel li.cb-row > .cb-who:first-child { flex: auto; }
.cb-panel .cb-actions > * + * { margin-left: 0.4rem; }
.cb-panel .cb-who { position: relative; padding-left: 1.6rem; line-height: 1.2; }
.cb-away .cb-hand-over { visibility: hidden; }
.cb-who bdi { font-weight: bold; }
.cb-who::before {
  content: "";
  position: absolute;
  top: calc(50% - 0.55rem);
  left: 0;
  width: 1.1rem;
  height: 1.1rem;
  border-radius: 50%;
  background: var(--cb-seat);
}

.cb-switch { min-height: 2.75rem; cursor: pointer; }
.cb-switch input {
  flex: none;
  width: 3.2rem;
  height: 1.9rem;
  border-radius: 1rem;
  background: radial-gradient(circle, #fff 0.7rem, transparent 0.75rem) left / 1.9rem no-repeat #6b7699;
  -webkit-appearance: none;
  appearance: none;
  transition: background 0.15s;
  cursor: inherit;
}
.cb-switch input:checked { background-color: #1fa055; background-position: right; }
`;
