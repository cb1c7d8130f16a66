// Selkies, with the X server, the sound server and the kiosk Chromium that it streams.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { until } from "../../tests/support/wait.js";
import { Family } from "./processes.js";
import { Viewer } from "./viewer.js";

/** Free, as the network namespace is the benchmark's own. */
const PORT = 8080;

const SELKIES_FLAGS = [
  "--addr=127.0.0.1",
  `--port=${PORT}`,
  "--enable-basic-auth=false",
  "--enable-https=false",
  "--framerate=30-30",
  // What castbroker allows a stream of this size.
  "--video-bitrate=3041-3041",
  "--manual-resolution=true",
  "--manual-width=1280",
  "--manual-height=720",
  "--ui-show-sidebar=false",
];

/** The browser is spared the same idle processes and services as a renderer, so neither gains. */
const KIOSK_FLAGS = [
  "--kiosk",
  "--window-position=0,0",
  "--window-size=1280,720",
  "--no-sandbox",
  "--test-type",
  "--no-first-run",
  "--password-store=basic",
  "--autoplay-policy=no-user-gesture-required",
  "--disable-background-networking",
  "--disable-component-extensions-with-background-pages",
  "--disable-component-update",
  "--disable-default-apps",
  "--disable-sync",
  "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI," +
    "SpareRendererForSitePerProcess,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,Translate",
  // Whatever its flags, it asks for its maker's hosts.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** `mode` is `webrtc` or `websockets`. */
export async function startSelkies(scope, { browser, site }, mode) {
  if (!process.env.ISOLATED_LAN_ADDRESS) {
    throw new Error("Selkies defaults to public STUN and TURN hosts: use benches/stream/run");
  }
  const family = new Family();
  const home = mkdtempSync(join(tmpdir(), "castbroker-bench-"));
  scope.after(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));
  const env = { ...family.env, PATH: process.env.PATH, HOME: home, XDG_RUNTIME_DIR: home };
  const start = (program, args) => startProgram(scope, program, args, env);

  const xvfb = start("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x720x24"]);
  env.DISPLAY = `:${await xvfb.until(() => /^(\d+)$/m.exec(xvfb.log)?.[1])}`;

  const socket = join(home, "pulse-socket");
  env.PULSE_SERVER = `unix:${socket}`;
  await start("pulseaudio", [
    "-n",
    "--exit-idle-time=-1",
    "--load=module-null-sink sink_name=output rate=48000",
    `--load=module-native-protocol-unix socket=${socket} auth-anonymous=1`,
  ]).until(() => existsSync(socket));

  start("chromium", [...KIOSK_FLAGS, `--user-data-dir=${home}/profile`, `${site}/game`]);

  const noIceServers = join(home, "rtc.json");
  // Selkies falls back to its public hosts if others may write to the file.
  writeFileSync(noIceServers, JSON.stringify({ iceServers: [] }), { mode: 0o600 });
  const url = `http://127.0.0.1:${PORT}/`;
  const flags = [...SELKIES_FLAGS, `--mode=${mode}`, `--rtc-config-json=${noIceServers}`];
  await start(process.env.SELKIES_BINARY, flags).until(() => fetch(url).catch(() => false));

  const viewer = await Viewer.open(scope, browser, url);
  await viewer.firstFrameAt();
  // With no window manager, the keyboard goes to the window under the pointer.
  await viewer.page.mouse.click(640, 400);
  return { family, viewer };
}

function startProgram(scope, name, args, env) {
  const child = spawn(name, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "exit");
  scope.after(() => {
    child.kill();
    return exited;
  });
  const program = {
    log: "",
    until: (isReady) =>
      until(`${name} to start`, () => {
        if (child.exitCode !== null) throw new Error(`${name} exited:\n${program.log}`);
        return isReady();
      }),
  };
  for (const output of [child.stdout, child.stderr]) {
    output.on("data", (text) => (program.log += text));
  }
  return program;
}
