// Harms the path of a viewer's media, in the kernel.
import { execFileSync } from "node:child_process";
import { programPath } from "../system.js";

function tc(command) {
  if (!process.env.ISOLATED_LAN_ADDRESS) {
    throw new Error("This changes the network's queues, so it runs only inside scripts/isolated.");
  }
  return execFileSync(programPath("tc"), command.split(" "), { encoding: "utf8" });
}

/** Narrows the way to the page's newest peer connection, behind a queue that is seconds deep. */
export async function throttle(t, page, bitsPerSecond) {
  const sdp = await page.evaluate(() => window.peers.at(-1).localDescription.sdp);
  // Packets that no filter names pass untouched, as other tests share the network.
  tc("qdisc add dev lo root handle 1: htb");
  t.after(() => tc("qdisc del dev lo root"));
  tc(`class add dev lo parent 1: classid 1:1 htb rate ${bitsPerSecond}bit`);
  for (const [, port] of sdp.matchAll(/ udp \d+ \S+ (\d+) typ /g)) {
    tc(`filter add dev lo parent 1: protocol ip u32 match ip dport ${port} 0xffff flowid 1:1`);
  }
  return { queuedBytes: () => JSON.parse(tc("-s -json qdisc show dev lo"))[0].backlog };
}
