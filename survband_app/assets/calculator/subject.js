// From a patient's values to fillings of the features: steps 1 and 2 of the recipe.

import { covariates, formula } from "./data.js";
import { addTo, atPlace, column, dot, last, placeAmong, plus, range, sum } from "./numbers.js";

const RIDGE = 1e-4;
const IN_VOID = 0.9;
const MATTERS = 0.05;

const hasPoints = (/** @type {Variable} */ own) => own.knots.length + own.levels.length > 0;

/** The stand-ins, before any value is known.
 * @type {Fillings} */
export const NOBODY = (() => {
  const size = formula.stand_ins.length;
  const byFeature = formula.features.map((_, j) => formula.stand_ins.map((row) => row[j]));
  const means = byFeature.map((own) => sum(own) / size);
  const spread = byFeature.map((own, j) => Float64Array.from(own, (x) => x - means[j]));
  return { size, means, spread };
})();

/** Each value's place among its covariate's points; NaN if it is unknown.
 * @type {(values: Value[]) => number[]} */
export function placesOf(values) {
  const gaps = covariates.filter((own, j) => values[j] === null && hasPoints(own)).length;
  return covariates.map((own, j) => {
    const value = values[j];
    if (value === undefined || !hasPoints(own)) return NaN;
    if (value === null) return gaps <= formula.most_gaps ? (own.gap ?? NaN) : NaN;
    if (own.knots.length) return placeAmong(own.knots, value);
    return value < 0 ? (own.other ?? NaN) : value;
  });
}

/** Each of these covariates' features in turn moves the rest along their regression on it.
 * @type {(before: Fillings, places: number[], told: number[]) => Fillings} */
export function knowing(before, places, told) {
  const { size } = before;
  const [means, spread] = [[...before.means], [...before.spread]];
  const known = range(means.length).filter((j) => {
    const { covariate } = formula.features[j];
    return told.includes(covariate) && !Number.isNaN(places[covariate]);
  });
  const isWhole = known.length === spread.filter(Boolean).length;
  let isCopy = false;
  for (const j of known) {
    const { covariate, values } = formula.features[j];
    const [value, own] = [atPlace(values, places[covariate]), spread[j]];
    spread[j] = null;
    // A treatment is given, not observed, so it says nothing of the other values.
    if (own && !isWhole && covariate !== formula.treatment?.covariate) {
      const variance = dot(own, own) + size * RIDGE;
      for (let k = 0; k < spread.length; k++) {
        const other = spread[k];
        if (!other) continue;
        const slope = dot(own, other) / variance;
        means[k] += slope * (value - means[j]);
        spread[k] = (isCopy ? addTo : plus)(other, -slope, own);
      }
      isCopy = true;
    }
    means[j] = value;
  }
  return { size: isWhole ? 1 : size, means, spread };
}

/** One feature's value in each filling.
 * @type {(fillings: Fillings, feature: number) => Column} */
export function featureIn({ size, means, spread }, feature) {
  const [mean, own] = [means[feature], spread[feature]];
  if (!own) return column(size, mean);
  const found = column(size);
  for (let i = 0; i < size; i++) found[i] = mean + own[i];
  return found;
}

/** @type {(values: Value[]) => Subject} */
export function subjectOf(values) {
  const places = placesOf(values);
  const fillings = knowing(NOBODY, places, range(places.length));
  const flags = new Set(formula.flags);
  let [weight, until] = [0, Infinity];
  covariates.forEach((own, j) => {
    if (Number.isNaN(places[j])) return;
    weight += own.weight;
    until = Math.min(until, own.until[Math.floor(places[j] + 0.5)] ?? Infinity);
    const value = values[j] ?? NaN;
    if (own.weight >= MATTERS && (value < own.knots[0] || value > last(own.knots))) {
      flags.add("edge");
    }
  });
  if (isInVoid(places, fillings)) flags.add("no_overlap");
  const isUnasked = covariates.every((own, j) => values[j] === undefined || !hasPoints(own));
  return { places, fillings, known: Math.sqrt(weight), until, flags, isUnasked };
}

/** Whether such patients hardly ever had this one's arm.
 * @type {(places: number[], fillings: Fillings) => boolean} */
function isInVoid(places, fillings) {
  const arms = formula.treatment;
  if (!arms) return false;
  return arms.voids.some(({ arm, conditions }) => {
    if (arm !== places[arms.covariate]) return false;
    let inside = range(fillings.size);
    for (const { features, slopes, above } of conditions) {
      const score = column(fillings.size);
      for (const [n, j] of features.entries()) addTo(score, slopes[n], featureIn(fillings, j));
      inside = inside.filter((i) => score[i] > above);
    }
    return inside.length / fillings.size >= IN_VOID;
  });
}
