// What can be checked of deploy/ with neither Docker nor systemd.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { binary, startBroker } from "../support/broker.js";
import { createAuthority, fetchByTls } from "../support/network/tls.js";
import { ORIGIN, QUIZ, startGame } from "../support/rooms/quiz.js";
import { freePort, programPath, scratchFolder, startProgram } from "../support/system.js";

const read = (name) => readFileSync(new URL(`../../deploy/${name}`, import.meta.url), "utf8");
const compose = read("compose.yaml");
/** A key of the Compose file, with all that is indented under it. */
const section = (key, text = compose) =>
  new RegExp(`^( *)${key}:.*\n(\\1 .*\n)+`, "m").exec(text)[0];
const asFlag = (name) => `--${name.toLowerCase().replaceAll("_", "-")}`;
const variablesIn = (text) => text.match(/(?<=CASTBROKER_)[A-Z_]+/g).map(asFlag);

test("every variable and flag is one that its command has", () => {
  const [dockerfile, unit] = [read("Dockerfile"), read("castbroker.service")];
  const worker = section("worker");
  const wanted = {
    serve: [
      ...variablesIn(dockerfile + unit + compose.replace(worker, "")),
      .../^ExecStart=\S+ serve (.*)/m.exec(unit)[1].match(/--[\w-]+/g),
    ],
    renderer: variablesIn(dockerfile + section("x-shared-settings") + worker),
  };
  for (const [command, flags] of Object.entries(wanted)) {
    const real = `${execFileSync(binary, [command, "-h"])}`.match(/(?<=^ +)--[\w-]+/gm);
    const unreal = flags.filter((flag) => !real.includes(flag));
    assert.deepEqual(unreal, [], command);
  }
});

test("the image has the libraries that Chromium opens for a GPU", () => {
  const [, list] = /apt-get install ([^&]*)/.exec(read("Dockerfile"));
  const drawing = ["libegl1", "libgles2", "libgl1-mesa-dri"];
  const encoding = ["libva2", "libva-drm2", "va-driver-all"];
  const missing = [...drawing, ...encoding].filter((name) => !list.split(/\s+/).includes(name));
  assert.deepEqual(missing, []);
});

test("nginx.conf is valid alone and with Compose's additions, and carries a game", async (t) => {
  const { ca, issue } = createAuthority(t);
  const [folder, { cert, key }] = [scratchFolder(t), issue("nginx")];
  const broker = await startBroker(t, { args: ["--trusted-proxy", "127.0.0.1"] });
  const [plainPort, port] = [await freePort(), await freePort()];
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  const write = (name, config) => {
    const adapted = config
      .replace("user www-data;", "user root root;")
      .replace("http {", `http { ${scratch.map((it) => `${it}_temp_path ${it};`).join(" ")}`)
      .replace(/listen (80|443)/g, "listen 127.0.0.1:$1")
      .replaceAll("[::]", "[::1]")
      .replace(/:80\b/g, `:${plainPort}`)
      .replace(/:443\b/g, `:${port}`)
      .replaceAll(":8080", `:${broker.port}`);
    writeFileSync(join(folder, name), adapted);
  };
  write("nginx.conf", read("nginx.conf"));
  mkdirSync(join(folder, "tls"));
  copyFileSync(cert, join(folder, "tls/fullchain.pem"));
  copyFileSync(key, join(folder, "tls/privkey.pem"));
  const args = ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  args.push("-g", "daemon off; master_process off; pid nginx.pid;");

  const url = `https://127.0.0.1:${port}`;
  const nginx = await startProgram(t, "nginx", args, () => fetchByTls(url, { ca }));
  const { headers } = nginx.answer;
  assert.equal(headers.location, `${url}/join`);
  assert.match(headers["strict-transport-security"], /^max-age=/);
  const post = async (path, body, bearer) =>
    JSON.parse((await fetchByTls(`${url}/api/v1${path}`, { ca, body, bearer })).text);
  const session = await post("/cast/session", QUIZ, broker.createKey("quiz", ORIGIN));
  const seat = await post("/cast/join", { code: session.joinCode });
  assert.ok(seat.socketUrl.startsWith(`wss://127.0.0.1:${port}/`), seat.socketUrl);
  await (await startGame(t, session, seat, { ca })).press();

  for (const [, source, name] of compose.matchAll(/source: (\S+), target: \/etc\/nginx\/(\S+)/g)) {
    write(name, section(source).split("content: |")[1]);
  }
  const whole = `${execFileSync(programPath("nginx"), ["-T", ...args], { stdio: "pipe" })}`;
  assert.match(whole, /server 127\.0\.0\.1:8082;[^]*location \/node3\//);
});
