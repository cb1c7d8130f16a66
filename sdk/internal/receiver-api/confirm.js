// The host panel's confirmation dialog.
export { confirm } from "../../layout/host/confirm.js";
