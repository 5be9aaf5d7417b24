// From fillings to a curve and its errors, at the ends of the steps: steps 3 to 5 of the recipe.

import { formula } from "./data.js";
import {
  addTo,
  atPlace,
  clip,
  column,
  dot,
  placeAmong,
  product,
  range,
  tolerant,
} from "./numbers.js";
import { featureIn } from "./subject.js";

const LARGEST_LOG = 30;

/** By cause, period and coefficient: what is taken off that coefficient's column. */
const CENTRES = formula.causes.map(({ periods, coefficients }) =>
  periods.map(({ shape, centre }) =>
    Float64Array.from(coefficients, (own) => shape[own.shape] * centre[own.term]),
  ),
);
const SLOPES = formula.causes.map((own) => Float64Array.from(own.coefficients, (x) => x.value));

/** Each cause's baseline hazard in each step, split at the start. From 0, an event at 0 counts.
 * @type {(start: number, key: "hazard" | "cohort_hazard") => Step[]} */
export function stepsFrom(start, key) {
  return formula.times.slice(1).map((end, s) => {
    const begin = formula.times[s];
    const part = end > begin ? (end - Math.max(begin, start)) / (end - begin) : 1;
    const share = end > tolerant(start) || start === 0 ? part : 0;
    return {
      periods: formula.causes.map((cause) => cause.period[s]),
      before: formula.causes.map((cause) => cause[key][s] * (1 - share)),
      after: formula.causes.map((cause) => cause[key][s] * share),
    };
  });
}

/** For the cohort's own curve, in which nothing multiplies the hazards.
 * @type {Risks[]} */
export const ALIKE = formula.causes.map(({ terms, periods }) => ({
  terms: terms.map(() => column(1)),
  rates: periods.map(() => column(1, 1)),
}));

/** For each cause: its terms in each filling, and by period what they multiply the baseline by.
 * @type {(fillings: Fillings) => Risks[]} */
export function risksOf(fillings) {
  const { size } = fillings;
  const features = formula.features.map((_, j) => featureIn(fillings, j));
  return formula.causes.map((cause, k) => {
    const risk = column(size);
    const terms = cause.terms.map((term) => {
      let own = term.features.length ? features[term.features[0]] : column(size, 1);
      for (let n = 1; n < term.features.length; n++) own = product(own, features[term.features[n]]);
      if (term.risk) addTo(risk, term.risk, own);
      return own;
    });
    cause.terms.forEach(({ by_risk }, j) => {
      if (!by_risk.length) return;
      const factors = column(size);
      for (let i = 0; i < size; i++)
        factors[i] = atPlace(by_risk, placeAmong(cause.risk_knots, risk[i]));
      terms[j] = product(terms[j], factors);
    });
    const byShape = cause.periods[0].shape.map(() => column(size));
    for (const { term, shape, value } of cause.coefficients) {
      if (value) addTo(byShape[shape], value, terms[term]);
    }
    const rates = cause.periods.map(({ shape }, p) => {
      const own = column(size, -dot(CENTRES[k][p], SLOPES[k]));
      for (const [n, weight] of shape.entries()) addTo(own, weight, byShape[n]);
      for (let i = 0; i < size; i++) own[i] = Math.exp(clip(own[i], -LARGEST_LOG, LARGEST_LOG));
      return own;
    });
    return { terms, rates };
  });
}

/** @type {(cause: Cause, k: number) => boolean} */
const isCounted = (cause, k) => cause === null || formula.causes[k].code === cause;

/** What becomes of each filling. Its weight is its chance of being event-free at the start.
 * @type {(risks: Risks[], cause: Cause, steps: Step[]) => Course} */
export function courseOf(risks, cause, steps) {
  const size = risks[0].rates[0].length;
  const [earlier, total, counted] = [column(size), column(size), column(size)];
  const [survival, chance] = [[column(size, 1)], [column(size)]];
  steps.forEach(({ periods, before, after }, s) => {
    total.fill(0);
    counted.fill(0);
    risks.forEach(({ rates }, k) => {
      if (before[k]) addTo(earlier, before[k], rates[periods[k]]);
      addTo(total, after[k], rates[periods[k]]);
      if (isCounted(cause, k)) addTo(counted, after[k], rates[periods[k]]);
    });
    const [left, had, wasLeft, hadHad] = [column(size), column(size), survival[s], chance[s]];
    for (let i = 0; i < size; i++) {
      const fall = -wasLeft[i] * Math.expm1(-total[i]);
      had[i] = hadHad[i] + (fall && (fall * counted[i]) / total[i]);
      left[i] = wasLeft[i] - fall;
    }
    survival.push(left);
    chance.push(had);
  });
  const least = Math.min(...earlier);
  const reached = earlier.map((x) => Math.exp(least - x));
  const whole = reached.reduce((a, b) => a + b);
  const weights = reached.map((x) => x / whole);
  const level = chance.map((own) => -Math.log1p(-Math.min(dot(weights, own), 1 - 1e-12)));
  return { weights, reach: (Math.exp(-least) * whole) / size, survival, chance, level };
}

/** The last time by which enough such patients are left.
 * @type {(subject: Subject, course: Course) => number} */
export function supportedUntil(subject, { weights, reach, survival }) {
  if (subject.flags.has("no_overlap")) return -Infinity;
  const isSupported = formula.least_survival.map(
    (least, s) => reach * dot(weights, survival[s + 1]) >= least,
  );
  return Math.min(formula.times[[...isSupported, false].indexOf(false)], subject.until);
}

/** A course with its errors, which are most of the work.
 * @type {(subject: Subject, risks: Risks[], course: Course, cause: Cause, steps: Step[]) => Curve} */
export function curveOf(subject, risks, course, cause, steps) {
  const { level } = course;
  const [count, doubt] = [level.map(() => 0), level.map(() => 0)];
  const errors = formula.causes.map((model, k) => {
    const floor = isCounted(cause, k) ? subject.known : 0;
    return pullsOf(course, risks[k], k, isCounted(cause, k), steps).map(({ moved, own }, edge) => {
      let total = 0;
      for (let s = 0; s < edge; s++) {
        count[edge] +=
          moved[s] ** 2 * model.noise[s] + floor * Math.abs(moved[s]) * formula.floor[s];
        total += moved[s];
      }
      doubt[edge] += subject.known * model.doubt * total ** 2;
      const found = column(own.length);
      if (subject.isUnasked) return found;
      model.coefficients.forEach(({ errors: root }, j) => {
        const first = j + 1 - root.length;
        for (let i = 0; i < root.length; i++) found[first + i] += own[j] * root[i];
      });
      return found;
    });
  });
  return { level, count, doubt, errors };
}

/** At each edge, the slope of the level in one cause's log hazard of each earlier step, and in each
 * of its coefficients. A jump at s moves the chance F(t) by F(s) − F(t), and by S(s) if it counts.
 * @type {(course: Course, risks: Risks, k: number, counts: boolean, steps: Step[]) => Pull[]} */
function pullsOf({ weights, survival, chance, level }, { terms, rates }, k, counts, steps) {
  const { periods, coefficients } = formula.causes[k];
  const size = weights.length;
  const weighted = rates.map((own) => product(own, weights));
  const shapes = range(periods[0].shape.length);
  const [hazards, gains, pulls] = range(3).map(() => shapes.map(() => column(size)));
  const [gained, gain] = [column(steps.length), column(size)];
  return level.map((now, edge) => {
    const [moved, own] = [column(edge), column(coefficients.length)];
    if (edge === 0) return { moved, own };
    const [period, hazard] = [steps[edge - 1].periods[k], steps[edge - 1].after[k]];
    const [scale, had, left] = [Math.exp(now), chance[edge], survival[edge]];
    for (let i = 0; i < size; i++) {
      gain[i] = hazard * weighted[period][i] * ((counts ? left[i] : 0) + had[i]);
      gained[edge - 1] += gain[i];
    }
    for (const n of shapes) {
      addTo(hazards[n], hazard * periods[period].shape[n], weighted[period]);
      addTo(gains[n], periods[period].shape[n], gain);
      for (let i = 0; i < size; i++) pulls[n][i] = scale * (gains[n][i] - had[i] * hazards[n][i]);
    }
    const [lost, byPeriod] = [weighted.map((each) => dot(each, had)), column(periods.length)];
    for (let s = 0; s < edge; s++) {
      moved[s] = scale * (gained[s] - steps[s].after[k] * lost[steps[s].periods[k]]);
      byPeriod[steps[s].periods[k]] += moved[s];
    }
    for (let j = 0; j < own.length; j++) {
      own[j] = dot(pulls[coefficients[j].shape], terms[coefficients[j].term]);
    }
    for (const [p, centres] of CENTRES[k].entries()) addTo(own, -byPeriod[p], centres);
    return { moved, own };
  });
}
