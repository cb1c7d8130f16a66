// Checks a page with axe-core.
import assert from "node:assert/strict";
import axe from "axe-core";

const GRAVE = ["serious", "critical"];

/** Runs in the page. Colours are judged wrongly halfway through a fade. */
function finishAnimations() {
  for (const animation of document.getAnimations()) {
    if (animation.effect.getComputedTiming().endTime !== Infinity) animation.finish();
  }
}

/** Fails if axe finds anything serious or critical in a page or frame, as it is now. Frames within it need calls of their own. */
export async function assertAccessible(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  await page.evaluate(finishAnimations);
  const findings = await page.evaluate(async (grave) => {
    const { violations } = await window.axe.run({ resultTypes: ["violations"], iframes: false });
    return violations
      .filter(({ impact }) => grave.includes(impact))
      .flatMap(({ id, nodes }) =>
        nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
      );
  }, GRAVE);
  assert.deepEqual(findings, [], `axe, on ${page.url()}:\n${findings.join("\n")}`);
}
