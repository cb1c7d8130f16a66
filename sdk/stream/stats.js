/** Measures one peer connection's round trip, and its frame rate between two readings. */
export class Meter {
  /** @param {RTCPeerConnection} connection */
  constructor(connection) {
    this.connection = connection;
    /** @type {{ framesDecoded: number, timestamp: number } | undefined} */
    this.last = undefined;
  }

  /** @returns {Promise<{ latency?: number, fps?: number }>} */
  async read() {
    /** @type {any[]} */
    const stats = [];
    (await this.connection.getStats()).forEach((entry) => stats.push(entry));
    return { latency: roundTrip(stats), fps: this.frameRate(stats) };
  }

  /** @param {any[]} stats */
  frameRate(stats) {
    const before = this.last;
    const now = stats.find((entry) => entry.type === "inbound-rtp" && "framesDecoded" in entry);
    this.last = now;
    if (!before || !now || now.timestamp <= before.timestamp) return undefined;
    const frames = Math.max(0, now.framesDecoded - before.framesDecoded);
    return Math.round((frames * 1000) / (now.timestamp - before.timestamp));
  }
}

/** @param {any[]} stats */
function roundTrip(stats) {
  const { selectedCandidatePairId } = stats.find((entry) => entry.selectedCandidatePairId) || {};
  // Firefox marks the pair itself.
  const pair = stats.find((entry) => entry.id === selectedCandidatePairId || entry.selected);
  const seconds = pair && pair.currentRoundTripTime;
  return typeof seconds === "number" ? Math.round(seconds * 1000) : undefined;
}
