// For a page that plays a stream over a peer connection of its own.
export { streamError } from "../../stream/errors.js";
export { Playback } from "../../stream/playback.js";
export { withStereo } from "../../stream/sdp.js";
