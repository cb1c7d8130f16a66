// A simulated phone's network, and the row of controls for it.
import { callApi } from "../../sdk/internal/receiver-api/http.js";
import { brokerUrl } from "../common/broker.js";
import { cloneTemplate, partOf } from "./parts.js";

/** @typedef {{ lagMs: number, jitterMs: number, offline: boolean }} Conditions */

export const LANES = 64;
/** @type {Conditions} */
export const PERFECT = { lagMs: 0, jitterMs: 0, offline: false };

export class Lane {
  /** @param {{ name: string, lane: number, conditions: Conditions }} phone @param {() => void} onChange */
  constructor({ name, lane, conditions }, onChange) {
    this.url = `${brokerUrl}dev/lanes/${lane}`;
    this.element = cloneTemplate("lane");
    this.element.setAttribute("aria-label", `${name}'s network`);
    partOf(this.element, "strong").textContent = name;
    const [lag, jitter, offline] = this.element.querySelectorAll("input");
    this.inputs = { lag, jitter, offline };
    this.sending = Promise.resolve();
    this.isQueued = false;
    this.element.oninput = () => {
      this.draw();
      this.apply();
      onChange();
    };
    this.conditions = conditions;
  }

  /** @returns {Conditions} */
  get conditions() {
    const { lag, jitter, offline } = this.inputs;
    return { lagMs: lag.valueAsNumber, jitterMs: jitter.valueAsNumber, offline: offline.checked };
  }

  set conditions({ lagMs, jitterMs, offline }) {
    this.inputs.lag.valueAsNumber = lagMs;
    this.inputs.jitter.valueAsNumber = jitterMs;
    this.inputs.offline.checked = offline;
    this.draw();
  }

  draw() {
    for (const slider of [this.inputs.lag, this.inputs.jitter]) {
      /** @type {Element} */ (slider.nextElementSibling).textContent = `${slider.value} ms`;
    }
  }

  /** Tells the broker. One request goes at a time, so the last setting is the one that holds. */
  apply() {
    if (this.isQueued) return this.sending;
    this.isQueued = true;
    return (this.sending = this.sending.then(async () => {
      this.isQueued = false;
      // The page already says when the broker is down, and applies the lane again afterwards.
      await callApi("POST", this.url, { body: this.conditions }).catch(() => {});
    }));
  }
}
