// Draws a chart's SVG. Places are percentages, so it fits any width and its text keeps its size.
import { withAttributes } from "../account/parts.js";
import { axisTop } from "./statistics.js";

/**
 * @typedef {object} Plot
 * @property {"bars" | "lines"} shape
 * @property {{ tick: string, label: string }[]} times
 * @property {{ name: string, points: { value: number | null, text: string }[] }[]} series
 */

const compact = new Intl.NumberFormat(undefined, /** @type {{}} */ ({ notation: "compact" }));

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function draw(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.append(...children);
  return withAttributes(element, attributes);
}

/** @param {number} share */
const percent = (share) => `${(share * 100).toFixed(2)}%`;

/** `mark` highlights one step, or with -1 none. @param {Plot} plot */
export function drawPlot({ shape, times, series }) {
  const top = axisTop(
    Math.max(...series.map(({ points }) => Math.max(...points.map((it) => it.value || 0)))),
  );
  /** @param {number} step */
  const x = (step) => percent(step / times.length);
  /** @param {number} value */
  const y = (value) => percent(1 - value / top);

  const cursor = draw("rect", {
    class: "cursor",
    width: x(1),
    height: "100%",
    visibility: "hidden",
  });
  const svg = draw("svg", { "aria-hidden": "true" }, cursor);
  for (const value of [0, top / 2, top]) {
    svg.append(
      draw("line", { class: "grid", x2: "100%", y1: y(value), y2: y(value) }),
      draw(
        "text",
        { x: -6, y: y(value), dy: "0.35em", "text-anchor": "end" },
        compact.format(value),
      ),
    );
  }
  for (const [share, anchor] of /** @type {const} */ ([
    [0, "start"],
    [0.5, "middle"],
    [1, "end"],
  ])) {
    const { tick } = times[Math.round(share * (times.length - 1))];
    svg.append(
      draw("text", { x: percent(share), y: "100%", dy: "1.4em", "text-anchor": anchor }, tick),
    );
  }

  // Each series goes under those before it.
  series.forEach(({ points }, index) => {
    const marks = draw("g", { class: `series series-${index}` });
    points.forEach(({ value }, step) => {
      if (!value) return;
      if (shape === "bars") {
        const bar = {
          x: x(step + 0.12),
          y: y(value),
          width: x(0.76),
          height: percent(value / top),
          rx: 1.5,
        };
        return marks.append(draw("rect", bar));
      }
      const before = step > 0 && points[step - 1].value;
      if (before)
        marks.append(
          draw("line", { x1: x(step - 0.5), y1: y(before), x2: x(step + 0.5), y2: y(value) }),
        );
      marks.append(draw("circle", { cx: x(step + 0.5), cy: y(value), r: 2 + index * 1.5 }));
    });
    svg.insertBefore(marks, svg.querySelector(".series"));
  });

  /** @param {number} step */
  const mark = (step) =>
    withAttributes(cursor, { x: x(step), visibility: step < 0 ? "hidden" : "visible" });
  return { svg, mark };
}
