// Questions that must be answered before going on.
import { make } from "../common/dom.js";
import { button, form } from "./controls.js";
import { box, withAttributes } from "./parts.js";

/** @typedef {import("./parts.js").Child} Child */

/** @param {string} heading @param {...Child} children */
export function openDialog(heading, ...children) {
  // With the focus on the heading, a stray Enter agrees to nothing.
  const top = make("h2", { tabIndex: -1, autofocus: true }, heading);
  const dialog = withAttributes(make("dialog", {}, top, ...children), { "aria-label": heading });
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Shows something until it is closed. @param {string} heading @param {...Child} children */
export function tell(heading, ...children) {
  const close = button("Close", () => dialog.close());
  const dialog = openDialog(
    heading,
    make("section", { className: "stack" }, ...children, box("buttons", close)),
  );
  return new Promise((resolve) => dialog.addEventListener("close", resolve));
}

/**
 * Asks, and does `work` on a yes. A failure is shown in the dialog, which stays open.
 * @param {{ question: string, yes: string, isGrave?: boolean, work: () => Promise<unknown> }} options
 * @param {...Child} children
 * @returns {Promise<boolean>} Whether the work was done.
 */
export function ask({ question, yes, isGrave = false, work }, ...children) {
  return new Promise((resolve) => {
    let isWorking = false;
    async function agree() {
      isWorking = true;
      try {
        await work();
        dialog.close();
        resolve(true);
      } finally {
        isWorking = false;
        if (!dialog.open) resolve(false);
      }
    }
    const look = isGrave ? "action danger" : "action";
    const beside = [button("Cancel", () => dialog.close())];
    const dialog = openDialog(
      question,
      form({ submit: yes, work: agree, look, beside }, ...children),
    );
    // Work that has begun cannot be called back, so its result still counts.
    dialog.addEventListener("close", () => isWorking || resolve(false));
  });
}
