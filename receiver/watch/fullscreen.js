const REST_AFTER_MS = 3000;

/** Shows the button where the browser has full screen, and fades it while nothing stirs. @param {HTMLElement} button */
export function offerFullscreen(button) {
  if (!document.fullscreenEnabled) return;
  button.hidden = false;
  button.onclick = () =>
    document.fullscreenElement
      ? document.exitFullscreen()
      : document.documentElement.requestFullscreen();
  document.addEventListener("fullscreenchange", () => {
    button.textContent = document.fullscreenElement ? "Leave full screen" : "Full screen";
  });

  let timer = 0;
  function stir() {
    document.body.classList.remove("resting");
    clearTimeout(timer);
    timer = window.setTimeout(() => document.body.classList.add("resting"), REST_AFTER_MS);
  }
  for (const name of ["pointermove", "pointerdown", "keydown", "playing"]) {
    window.addEventListener(name, stir, true);
  }
}
