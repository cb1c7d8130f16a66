/**
 * Names the peer connection that made a description. An ICE restart keeps the name.
 * @param {string} sdp
 */
export function originOf(sdp) {
  const [, id = ""] = /^o=\S+ (\S+)/m.exec(sdp) || [];
  return id;
}

/**
 * Chromium before 71 refuses a whole offer for this one optional line.
 * @param {string} sdp
 */
export function forOldBrowsers(sdp) {
  return sdp.replace(/^a=extmap-allow-mixed\r?\n/gm, "");
}

/**
 * Sound is mixed down to one channel unless the answer asks for two.
 * @param {string} sdp
 */
export function withStereo(sdp) {
  const opus = /^a=rtpmap:(\d+) opus\//im.exec(sdp);
  if (!opus) return sdp;
  const parameters = new RegExp(`^a=fmtp:${opus[1]} [^\\r\\n]*`, "m");
  return sdp.replace(parameters, (line) => (/[ ;]stereo=/.test(line) ? line : `${line};stereo=1`));
}
