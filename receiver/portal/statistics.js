// The arithmetic behind the charts.

/** @typedef {"sessions" | "players" | "streams" | "renderMinutes" | "notifications"} Measure */
/** @typedef {Record<Measure, number> & { at: string, roundTrips: number[] }} Hour */

/** @param {number[]} amounts */
export const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);

/** Groups hours into steps that begin at the reader's own midnight. @param {Hour[]} hours @param {number} hoursAStep */
export function inSteps(hours, hoursAStep) {
  /** @type {Hour[][]} */
  const steps = [];
  let previous = "";
  for (const hour of hours) {
    const at = new Date(hour.at);
    const step = `${at.getDate()} ${Math.floor(at.getHours() / hoursAStep)}`;
    if (step !== previous) steps.push([]);
    steps[steps.length - 1].push(hour);
    previous = step;
  }
  return steps;
}

/**
 * The index of the first bound that `share` of the round trips fit, or -1 if there were none.
 * @param {Hour[]} hours @param {number} share
 */
export function percentile(hours, share) {
  const counts = hours[0].roundTrips.map((_, index) =>
    sum(hours.map((hour) => hour.roundTrips[index])),
  );
  const wanted = sum(counts) * share;
  let seen = 0;
  return counts.findIndex((count) => (seen += count) >= wanted && seen > 0);
}

/** The top of an axis: a round number with a round half. @param {number} highest */
export function axisTop(highest) {
  if (highest <= 2) return 2;
  const unit = 10 ** Math.floor(Math.log10(highest));
  return unit * ([1, 2, 4, 6, 8].find((times) => times * unit >= highest) || 10);
}
