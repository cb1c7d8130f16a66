// The TV page: finds its session, then frames the game or plays its stream.
import { make } from "../common/dom.js";
import { keepAwake } from "../common/wake-lock.js";
import { castLocally } from "./local.js";
import { admission, findSession } from "./session.js";

const RELOAD_AFTER_MS = 3000;

/** Most sessions need none of the stream client. A script tag, as ES2018 has no `import()`. */
function loadCloud() {
  const script = make("script", { type: "module", src: "receiver/cast/cloud.js" });
  // A page never fetches a failed module again, so it reloads once the broker answers.
  const reload = async () => (await findSession()) && location.reload();
  script.onerror = () => setTimeout(reload, RELOAD_AFTER_MS);
  document.head.append(script);
}

// A corrected link may differ only in its fragment, which alone loads nothing.
window.addEventListener("hashchange", () => location.reload());
admission.then((session) => {
  if (!session) return;
  if (session.render === "cloud") loadCloud();
  else castLocally(session);
  keepAwake();
});
