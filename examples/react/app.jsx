// Three streams on one page. Each has a renderer of its own, which shows planet.html.
import { StrictMode, useRef, useState } from "react";
import { createRoot } from "react-dom/client";
import { StreamCanvas, StreamProvider } from "../../sdk/react.js";

/** @typedef {import("../../sdk/react.js").StreamControls} StreamControls */
/** @typedef {import("../../sdk/react.js").StreamState} StreamState */
/** @typedef {{ name: string, hue: number, night: boolean }} PlanetProps */

const PLANETS = [
  { name: "Ember", hue: 10 },
  { name: "Moss", hue: 125 },
  { name: "Tide", hue: 225 },
];

/** The game's server holds the key. The browser only ever gets a token. */
async function getToken() {
  const response = await fetch("/token", { method: "POST" });
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error.message);
  return reply;
}

/** @param {PlanetProps} props */
function Planet({ name, hue, night }) {
  const canvas = useRef(/** @type {StreamControls | null} */ (null));
  const [state, setState] = useState(/** @type {StreamState} */ ({ status: "initializing" }));
  const [sharp, setSharp] = useState(false);
  const over = state.status === "error" || state.status === "ended";

  return (
    <>
      <StreamCanvas
        ref={canvas}
        className="picture"
        url="/planet.html"
        renderOptions={{ resolution: sharp ? "640x360" : "320x180", targetFps: 20 }}
        initialData={{ hue }}
        sceneData={{ night }}
        onStateChange={setState}
      />
      <p role="status">
        {name}: {state.errorMessage ?? state.status}{" "}
        {state.status === "streaming" && `at ${state.resolution}`}
      </p>
      <button onClick={() => canvas.current?.send({ type: "add-moon" })}>Add a moon</button>
      <button aria-pressed={sharp} onClick={() => setSharp(!sharp)}>
        Sharp
      </button>
      {over && <button onClick={() => canvas.current?.restart()}>Start again</button>}
    </>
  );
}

/**
 * Closing it unmounts the canvas, which ends the stream and frees its renderer.
 * @param {PlanetProps} props
 */
function Card(props) {
  const [open, setOpen] = useState(true);
  return (
    <section aria-label={props.name}>
      {open && <Planet {...props} />}
      <button onClick={() => setOpen(!open)}>{open ? "Close" : `Open ${props.name}`}</button>
    </section>
  );
}

/** @param {{ brokerUrl: string }} props */
function App({ brokerUrl }) {
  const [night, setNight] = useState(false);
  return (
    <StreamProvider brokerUrl={brokerUrl} getToken={getToken}>
      <h1>Three planets, three renderers</h1>
      <button aria-pressed={night} onClick={() => setNight(!night)}>
        Night
      </button>
      <main>
        {PLANETS.map((planet) => (
          <Card key={planet.name} {...planet} night={night} />
        ))}
      </main>
    </StreamProvider>
  );
}

const app = /** @type {HTMLElement} */ (document.querySelector("#app"));
createRoot(app).render(
  <StrictMode>
    <App brokerUrl={app.dataset.brokerUrl ?? ""} />
  </StrictMode>,
);
