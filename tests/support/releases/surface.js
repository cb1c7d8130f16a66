// The names that others write down: flags, variables, configuration keys and the SDK's exports.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { binary } from "../broker.js";

const SDK = new URL("../../../sdk/", import.meta.url);
/** A folder that cannot be made, so `serve` stops once it has read its settings. */
const NOWHERE = "/dev/null/data";

/** A value for a flag, by its own name or else by its value's. Any other takes `1`. */
const SAMPLES = {
  "--data-dir": NOWHERE,
  "--database-url": "postgres://postgres@127.0.0.1:1/castbroker",
  "--nats-url": "nats://127.0.0.1:1",
  "--smtp-url": "smtp://127.0.0.1:1",
  "--ice-server": "stun:127.0.0.1:1",
  "--turn-url": "turn:127.0.0.1:1",
  "--acme-domain": "cast.example",
  "--cast-app-id": "ABCD1234",
  "--controller": "/controller.html",
  "--config": "/dev/null",
  ADDR: "127.0.0.1:0",
  ADDRESS: "broker@cast.example",
  BOOL: "true",
  CIDR: "127.0.0.0/8",
  CODEC: "h264",
  EMAIL: "boss@cast.example",
  ENV: "test",
  FORMAT: "json",
  IP: "192.0.2.1",
  LAYOUT: "arrows a=KeyZ",
  SIZE: "720p",
  TIME: "10s",
  URL: "https://127.0.0.1:1",
};

export function castbroker(args, env) {
  const options = { encoding: "utf8", timeout: 60_000, env: { ...process.env, ...env } };
  return spawnSync(binary, args, options);
}

/** For each command, every flag that its help lists, with a value if it takes one. */
export function listFlags(words = []) {
  const help = castbroker([...words, "--help"]).stdout;
  const inner = /^Commands:\n((?: .*\n)+)/m.exec(help)?.[1].match(/(?<=^ {2})(?!help)[a-z-]+/gm);
  if (inner) return Object.assign({}, ...inner.map((word) => listFlags([...words, word])));
  const flags = [...help.matchAll(/^(?: {6}| {2}-\w, )(--(?!help)[a-z-]+)(?: <(.+?)>)?/gm)];
  const spell = ([, flag, value]) =>
    value ? `${flag}=${SAMPLES[flag] ?? SAMPLES[value] ?? 1}` : flag;
  return { [words.join(" ")]: flags.map(spell) };
}

/** Whether `serve` reads this variable, as shown by its refusing a senseless value. */
export function readsVariable(name) {
  return /invalid value '\?'/.test(
    castbroker(["serve", "--data-dir", NOWHERE], { [name]: "?" }).stderr,
  );
}

export function listExports() {
  const { exports } = JSON.parse(readFileSync(new URL("package.json", SDK), "utf8"));
  const namesIn = (file) => {
    const entryPoints = [fileURLToPath(new URL(file, SDK))];
    const options = { bundle: true, format: "esm", packages: "external", logLevel: "silent" };
    const { metafile } = buildSync({ entryPoints, ...options, write: false, metafile: true });
    return Object.values(metafile.outputs)[0].exports;
  };
  const modules = Object.entries(exports).filter(([, files]) => files.default);
  return Object.fromEntries(modules.map(([name, files]) => [name, namesIn(files.default)]));
}

export function readSurface() {
  const flags = listFlags();
  const settings = new Map(
    Object.values(flags)
      .flat()
      .map((it) => it.slice(2).split(/=(.*)/)),
  );
  settings.delete("config");
  const variableOf = (name) => `CASTBROKER_${name.toUpperCase().replaceAll("-", "_")}`;
  return {
    flags,
    variables: [...settings.keys()].map(variableOf).filter(readsVariable),
    configFile: [...settings].map(([name, value]) => `${name} = ${value ? `"${value}"` : true}`),
    exports: listExports(),
  };
}
