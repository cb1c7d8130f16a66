// The page's events, the tab's storage, and JSON.
export { watchPage } from "../common/page.js";
export { load, store } from "../common/storage.js";
export { isSame, parseFrame } from "../transport/wire.js";
