// Limits for a curve or a benefit: steps 6 and 7 of the recipe. A band has five rows: the estimate,
// the limits that hold at all times at once, and those for one time.

import { formula } from "./data.js";
import { angle, atPlace, clip, dot, plus, range, rising, sum, widen } from "./numbers.js";

const FURTHEST = 30;
const NIL = 1e-12;
const ANGLES = range(64).map((n) => angle((Math.PI * n) / 32));

/** A curve's band at these times, as −log of the chance of not having had the event.
 * @type {(curve: Curve, clock: Clock) => Band} */
export function levelBand(curve, clock) {
  const { band, one_time } = formula.critical;
  return bandOn(curve.level, curveLimits(curve, band), curveLimits(curve, one_time), clock);
}

/** The first arm's survival less the second's; or so for a cause's incidence.
 * @type {(arms: Curve[], cause: Cause, clock: Clock) => Band} */
export function benefitBand(arms, cause, clock) {
  const { benefit, benefit_one_time } = formula.critical;
  const gap = arms[0].level.map((own, edge) => Math.exp(-own) - Math.exp(-arms[1].level[edge]));
  const band = bandOn(
    gap,
    benefitLimits(arms, benefit),
    benefitLimits(arms, benefit_one_time),
    clock,
  );
  return cause === null ? band : turned(band, (x) => -x);
}

/** @type {(cause: Cause) => (level: number) => number} */
export const chanceOf = (cause) => (level) =>
  cause === null ? Math.exp(-level) : -Math.expm1(-level);

/** From levels to survival, or to a cause's incidence.
 * @type {(levels: Band, cause: Cause) => Band} */
export function asChances(levels, cause) {
  return cause === null
    ? turned(levels, chanceOf(cause))
    : levels.map((x) => x.map(chanceOf(cause)));
}

/** Through a function that falls, so that the limits change places.
 * @type {(band: Band, falling: (x: number) => number) => Band} */
export const turned = (band, falling) => [0, 2, 1, 4, 3].map((row) => band[row].map(falling));

/** From edges to the clock's times, straight between them.
 * @type {(row: number[], clock: Clock) => number[]} */
export const onClock = (row, { places }) => places.map((x) => (x === null ? 0 : atPlace(row, x)));

/** @type {(estimate: number[], wide: number[][], narrow: number[][], clock: Clock) => Band} */
function bandOn(estimate, wide, narrow, clock) {
  const within = narrow.map((row) => row.map((x, edge) => clip(x, wide[0][edge], wide[1][edge])));
  return [estimate, ...wide, ...within].map((row) => onClock(row, clock));
}

/** Fay and Feuer's for the count, by Wilson and Hilferty's cube; the rest multiplies it.
 * @type {(curve: Curve, critical: number) => number[][]} */
function curveLimits({ level, count, doubt, errors }, critical) {
  const first = level.findIndex((own) => own > NIL);
  const limits = level.map((own, edge) => {
    const source = own > NIL ? edge : first;
    const one = source < 0 ? 1 : Math.max(count[source] / level[source], NIL);
    const squares = sum(errors.map((byEdge) => dot(byEdge[edge], byEdge[edge]))) + doubt[edge];
    const logError = own > NIL ? Math.sqrt(squares) / own : 0;
    /** @type {(mean: number, variance: number, z: number) => number} */
    const factor = (mean, variance, z) => {
      const ratio = variance / mean ** 2;
      const cube = Math.max(1 - ratio / 9 + (z * Math.sqrt(ratio)) / 3, NIL);
      return Math.exp(Math.min(Math.hypot(3 * Math.log(cube), z * logError), FURTHEST));
    };
    const [less, more] = [Math.max(own - one, NIL), own + one];
    const lower = less / factor(less, count[edge], -critical) - one / 2;
    return [lower < one ? 0 : lower, more * factor(more, count[edge] + one ** 2, critical)];
  });
  const [lower, upper] = [0, 1].map((side) => limits.map((pair) => pair[side]));
  return rising(lower, upper);
}

/** The furthest that the difference goes on a circle in two errors: that of the arms' ratio, and
 * that of the level which they share.
 * @type {(arms: Curve[], critical: number) => number[][]} */
function benefitLimits(arms, critical) {
  const own = arms.map((arm) => curveLimits(arm, critical));
  const found = arms[0].level.map((_, edge) => {
    const [a, b] = arms.map((arm) => arm.level[edge]);
    if (Math.min(a, b) <= NIL) return null;
    const [first, second] = arms.map((arm) => arm.errors.map((byEdge) => byEdge[edge]));
    const ratio = first.map((errors, k) => plus(errors, -a / b, second[k]));
    const along = (/** @type {Column[]} */ errors) => sum(errors.map((x, k) => dot(x, ratio[k])));
    const length = Math.max(Math.sqrt(along(ratio)), 1e-9 * a);
    const moves = [along(first) / a / length, along(second) / b / length];
    const [low, high] = [0, 1].map((side) => (own[0][side][edge] + own[1][side][edge]) / (a + b));
    const ends = [Infinity, -Infinity];
    for (const { sine, cosine } of ANGLES) {
      const shared = 1 + (sine < 0 ? 1 - low : high - 1) * sine;
      const one = a * shared * Math.exp(clip(critical * cosine * moves[0], -FURTHEST, FURTHEST));
      const other = b * shared * Math.exp(clip(critical * cosine * moves[1], -FURTHEST, FURTHEST));
      widen(ends, Math.exp(-one) - Math.exp(-other));
    }
    return ends;
  });
  const [lowest, highest] = found.find(Boolean) ?? [-1, 1];
  const early = [Math.min(lowest, 0), Math.max(highest, 0)];
  return [0, 1].map((side) => found.map((pair) => (pair ?? early)[side]));
}
