// The whole stream client, which only a cloud cast loads.
export { Viewer } from "../../stream/viewer.js";

/** @typedef {import("../../stream/types.js").Address} Address */
