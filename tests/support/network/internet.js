// A small internet of network namespaces, inside scripts/isolated:
//
//   home (the viewers' browser) -- router (NAT, firewall) -- the test's own (broker, coturn)
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { CHROMIUM_FLAGS } from "../browsers/chromium.js";
import { programPath } from "../system.js";
import { until } from "../wait.js";

export const SERVER = "203.0.113.1";
export const TURN_SERVER = "203.0.113.3";
/** The home's address, as servers see it. */
export const HOME = "198.51.100.7";
/** The router maps the one to the other, and lets nobody reach the private one by its own name. */
export const CLOUD = { public: "198.51.100.80", private: "172.16.0.2" };

function run(network, script, input) {
  const shell = ["sh", "-euc", `PATH=$PATH:/usr/sbin:/sbin\n${script}`];
  const [program, ...args] = network ? ["nsenter", `--net=${network}`, ...shell] : shell;
  execFileSync(program, args, { input });
}

/** A namespace lasts as long as its `cat`, which ends with this process at the latest. */
async function newNetwork(t) {
  const holder = spawn("unshare", ["--net", "sh", "-c", "echo; exec cat"]);
  t.after(() => holder.kill());
  await once(holder.stdout, "data");
  return `/proc/${holder.pid}/ns/net`;
}

export async function startInternet(t) {
  if (!process.env.ISOLATED_LAN_ADDRESS) {
    throw new Error("This adds interfaces and routes, so it runs only inside scripts/isolated.");
  }
  // First, so that it runs while the link's other end is still there.
  t.after(() => run(null, "ip link delete uplink"));
  const [router, home] = [await newNetwork(t), await newNetwork(t)];
  run(
    null,
    `ip link add uplink type veth peer name wan netns ${router}
    ip address add ${SERVER}/24 dev uplink
    ip address add ${TURN_SERVER}/24 dev uplink
    ip address add ${CLOUD.private}/32 dev uplink
    ip link set uplink addrgenmode none up
    ip route add 198.51.100.0/24 via 203.0.113.2`,
  );
  run(
    router,
    `ip link add lan type veth peer name wifi netns ${home}
    ip address add 203.0.113.2/24 dev wan
    ip address add 10.1.0.1/24 dev lan
    ip address add ${HOME}/32 dev wan
    for link in lo wan lan; do ip link set $link up; done
    ip route add ${CLOUD.private} via ${SERVER}
    echo 1 > /proc/sys/net/ipv4/ip_forward`,
  );
  run(
    home,
    `ip address add 10.1.0.2/24 dev wifi
    for link in lo wifi; do ip link set $link addrgenmode none up; done
    ip route add default via 10.1.0.1`,
  );
  const nft = (rules) => run(router, "nft -f -", rules);
  nft(`table ip router {
    chain inbound {
      type nat hook prerouting priority dstnat
      ip daddr ${CLOUD.public} dnat to ${CLOUD.private}
    }
    chain outbound {
      type nat hook postrouting priority srcnat
      oifname wan snat to ${HOME}
    }
    chain own {
      type filter hook input priority 0; policy drop
    }
    chain private {
      type filter hook prerouting priority raw
      ip daddr ${CLOUD.private} drop
    }
    chain firewall {
      type filter hook forward priority 0
    }
  }\n`);

  const browser = await chromium.launch({
    executablePath: fileURLToPath(new URL("chromium-at-home", import.meta.url)),
    env: { ...process.env, HOME_NETWORK: home },
    args: CHROMIUM_FLAGS,
  });
  t.after(() => browser.close());

  /** Replaces the rules for what crosses the router. With none, everything does. */
  function setFirewall(...rules) {
    const added = rules.map((rule) => `add rule ip router firewall ${rule}\n`);
    nft(`flush chain ip router firewall\n${added.join("")}`);
  }
  return { browser, setFirewall };
}

/** Firewall rules that pass these ports' TCP and UDP, and nothing else. */
export function onlyPorts(...ports) {
  return [`th dport { ${ports} } accept`, `th sport { ${ports} } accept`, "drop"];
}

/** Runs coturn with the configuration that the manual gives. */
export async function startCoturn(t, secret) {
  const manual = readFileSync(new URL("../../../docs/networking.md", import.meta.url), "utf8");
  const folder = mkdtempSync(join(tmpdir(), "castbroker-coturn-"));
  const file = join(folder, "turnserver.conf");
  writeFileSync(file, /```ini\n(.*?)```/s.exec(manual)[1].replace("SECRET", secret));
  const place = ["--listening-ip", TURN_SERVER, "--relay-ip", TURN_SERVER, "--log-file", "stdout"];
  const files = ["-c", file, "--pidfile", join(folder, "pid"), "--db", join(folder, "db")];
  const coturn = spawn(programPath("turnserver"), [...files, ...place], { stdio: "ignore" });
  t.after(() => {
    coturn.kill("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });
  await until("coturn to listen", () => {
    const socket = connect(3478, TURN_SERVER);
    return once(socket, "connect").then(
      () => socket.destroy(),
      () => false,
    );
  });
}
