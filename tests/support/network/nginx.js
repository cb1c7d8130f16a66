// Puts a real nginx in front of the broker.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { freePort, programPath } from "../system.js";
import { until } from "../wait.js";

const GROUP = execFileSync("id", ["-gn"], { encoding: "utf8" }).trim();
const PASS_UPGRADE = `
  proxy_set_header Upgrade $http_upgrade;
  proxy_set_header Connection $http_connection;`;

function accepts(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(Boolean, () => false)
    .finally(() => socket.destroy());
}

class Nginx {
  folder = mkdtempSync(join(tmpdir(), "castbroker-nginx-"));

  constructor(port, subPath) {
    Object.assign(this, { port, subPath, url: `http://127.0.0.1:${port}${subPath}` });
  }

  /** Starts passing requests to `brokerUrl`. With `upgrade: false` it drops that header. */
  async start(brokerUrl, { upgrade = true, idleSeconds = 60 } = {}) {
    const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
    const config = `
      daemon off; master_process off; pid nginx.pid; user ${userInfo().username} ${GROUP}; events {}
      http {
        access_log off;
        ${scratch.map((name) => `${name}_temp_path ${name};`).join(" ")}
        server {
          listen 127.0.0.1:${this.port};
          location ${this.subPath}/ {
            proxy_pass ${brokerUrl}/;
            proxy_http_version 1.1;
            proxy_read_timeout ${idleSeconds}s;
            proxy_set_header Host $http_host;
            ${upgrade ? PASS_UPGRADE : ""}
          }
        }
      }`;
    writeFileSync(join(this.folder, "nginx.conf"), config);
    let stderr = "";
    const args = ["-p", this.folder, "-c", "nginx.conf", "-e", "stderr"];
    this.process = spawn(programPath("nginx"), args);
    this.process.stderr.on("data", (text) => (stderr += text));
    await until("nginx to listen", () => {
      if (this.process.exitCode !== null) throw new Error(`nginx exited:\n${stderr}`);
      return accepts(this.port);
    });
  }

  async stop() {
    if (!this.process || this.process.exitCode !== null || this.process.signalCode !== null) return;
    this.process.kill("SIGKILL");
    await once(this.process, "exit");
  }
}

/** Picks nginx's address without starting it, so that the broker can be given it as its public URL. */
export async function prepareNginx(t, { subPath = "" } = {}) {
  const nginx = new Nginx(await freePort(), subPath);
  t.after(async () => {
    await nginx.stop();
    rmSync(nginx.folder, { recursive: true, force: true });
  });
  return nginx;
}
