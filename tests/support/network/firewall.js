// Drops packets in the kernel, with nftables.
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { programPath } from "../system.js";

/** An init script: keeps the page's peer connections and data channels where a test can see them. */
export function watchPeers() {
  Object.assign(window, { peers: [], channels: [] });
  const { createDataChannel } = RTCPeerConnection.prototype;
  RTCPeerConnection.prototype.createDataChannel = function (...args) {
    if (!window.peers.includes(this)) window.peers.push(this);
    window.channels.push(createDataChannel.apply(this, args));
    return window.channels.at(-1);
  };
}

export function requireIsolation() {
  if (!process.env.ISOLATED_LAN_ADDRESS) {
    throw new Error("This changes firewall rules, so it runs only inside scripts/isolated.");
  }
}

function nft(script) {
  requireIsolation();
  execFileSync(programPath("nft"), [script]);
}

/** Drops the packets that meet any of nftables' `matches`, and returns a way to stop. */
export function dropPackets(t, matches) {
  const table = `inet block_${randomUUID().slice(0, 8)}`;
  nft(`table ${table} {
    chain arriving {
      type filter hook input priority 0
      ${matches.map((match) => `${match} drop`).join("\n")}
    }
  }`);
  let blocked = true;
  function unblock() {
    if (blocked) nft(`delete table ${table}`);
    blocked = false;
  }
  t.after(unblock);
  return unblock;
}

/**
 * Drops every packet of the channels that the page has now, and returns a way to stop. Only their
 * ports are blocked, as other tests share the network.
 */
export async function blockChannels(t, page) {
  const sdp = await page.evaluate(() =>
    window.peers
      .filter((peer) => peer.signalingState !== "closed")
      .map((peer) => peer.localDescription?.sdp)
      .join("\n"),
  );
  const ports = [...sdp.matchAll(/ udp \d+ \S+ (\d+) typ /g)].map(([, port]) => port).join(", ");
  if (!ports) throw new Error("the page has no channel to block");
  return dropPackets(t, [`udp sport { ${ports} }`, `udp dport { ${ports} }`]);
}
