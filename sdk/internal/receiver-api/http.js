// This folder is all that `receiver/` may import beside the SDK's entry points; ESLint holds it to that.
// Pages load unbundled, so each file serves one purpose and brings in only what that needs.
export { BrokerError, apiUrl, callApi } from "../transport/api.js";
export { Backoff } from "../transport/backoff.js";
