// A published hazard ratio, applied to one patient's curve. docs/method.md gives the recipe.

import { formula } from "./data.js";
import { chanceOf } from "./limits.js";
import { angle, clip, cumulative, range, rising, sum, widen } from "./numbers.js";

const SPREAD = 0.6;
const SLIVER = 1e-10;
const TURNS = range(7).map((n) => angle((n * Math.PI) / 12));
const CODES = formula.causes.map((own) => own.code).sort((a, b) => a - b);

const levelOf = (/** @type {number} */ chance) => -Math.log1p(-Math.min(chance, 1 - 1e-12));

/** @type {(levels: number[], cause: Cause) => number[]} */
const capped = (levels, cause) => levels.map((x) => Math.min(x, cause === null ? 700 : levelOf(1)));

/** The treated level, without limits.
 * @type {(given: Published, outlook: Outlook, shown: Cause) => number[]} */
export function treatedLevel(given, outlook, shown) {
  const factors = factorsOf(given, outlook, shown)(given.ratios[0]);
  return capped(outlook.level(shown), shown).map((level, t) => level * factors[t]);
}

/** The treated curve, and it less the untreated one.
 * @type {(given: Published, outlook: Outlook, shown: Cause) => Band[]} */
export function withRatio(given, outlook, shown) {
  const curve = outlook.levels(shown).map((row) => capped(row, shown));
  const [effect, chance] = [effectOf(given, outlook, shown), chanceOf(shown)];
  const treated = [curve[0].map((level, t) => level * effect.factors[0][t])];
  const benefit = [treated[0].map((level, t) => chance(level) - chance(curve[0][t]))];
  for (const atOnce of [true, false]) {
    const ends = curve[0].map((_, t) => extremes(curve, effect, t, atOnce, chance));
    const [lowest, highest, ...gains] = range(4).map((n) => ends.map((own) => own[n]));
    treated.push(...rising(lowest, highest));
    benefit.push(...gains);
  }
  return [inOrder(treated.map((row) => row.map(chance))), inOrder(benefit)];
}

/** What a ratio multiplies the level by, at each time.
 * @type {(given: Published, outlook: Outlook, shown: Cause) => (ratio: number) => number[]} */
function factorsOf({ cause }, { level }, shown) {
  if (CODES.length < 2) return (ratio) => level(shown).map(() => ratio);
  const hazards = causeHazards(CODES.map((code) => level(code).map(chanceOf(code))));
  const isActedOn = CODES.map((code) => cause === null || cause === code);
  const under = (/** @type {number} */ ratio) =>
    summed(
      hazards.map((own) => own.map((x, k) => (isActedOn[k] ? ratio * x : x))),
      shown,
    );
  const untreated = under(1);
  return (ratio) => under(ratio).map((own, t) => own / untreated[t]);
}

/** The factors of the ratio and its limits, and how far they rest on another cause's curve.
 * @type {(given: Published, outlook: Outlook, shown: Cause) => Effect} */
function effectOf(given, outlook, shown) {
  const [{ ratios, cause }, factorsAt] = [given, factorsOf(given, outlook, shown)];
  const [factors, ones] = [ratios.map(factorsAt), outlook.level(shown).map(() => 1)];
  if (CODES.length < 2 || cause === null || cause === shown) {
    return { factors, multiples: range(5).map(() => ones), apart: ones.map(() => 0), ratios: null };
  }
  const own = outlook.levels(cause).map((row) => capped(row, cause).map((x) => x + SLIVER));
  const multiples = own.map((row) => row.map((x, t) => x / own[0][t]));
  if (shown !== null) return { factors, multiples, apart: ones, ratios: null };
  return { factors, multiples, apart: factorsAt(0).map(Math.sqrt), ratios };
}

/** By time and cause: the hazard of any event, shared out as the incidences rise.
 * @type {(incidences: number[][]) => number[][]} */
function causeHazards(incidences) {
  const rises = incidences[0].map((_, t) =>
    incidences.map((own) => Math.max(own[t] - (own[t - 1] ?? 0), 0)),
  );
  const level = cumulative(rises.map(sum)).map(levelOf);
  return rises.map((own, t) => {
    const each = (level[t] - (level[t - 1] ?? 0)) / (sum(own) || 1);
    return own.map((rise) => rise * each + (t ? 0 : SLIVER));
  });
}

/** One cause's level, by Aalen and Johansen's sum, or that of any event.
 * @type {(hazards: number[][], cause: Cause) => number[]} */
function summed(hazards, cause) {
  const totals = hazards.map(sum);
  const level = cumulative(totals);
  if (cause === null) return level;
  const falls = totals.map((total, t) => {
    const share = hazards[t][CODES.indexOf(cause)] / (total || 1);
    return Math.exp(total - level[t]) * -Math.expm1(-total) * share;
  });
  return cumulative(falls).map(levelOf);
}

/** The least and most of the treated level, and of the gain, at one time. Three errors go to shares
 * a, b and c of their limits, where a² + b² + c² = 1: the curve's, the ratio's and the cause's.
 * @type {(curve: Band, effect: Effect, t: number, atOnce: boolean, chance: (x: number) => number)
 *   => number[]} */
function extremes(curve, effect, t, atOnce, chance) {
  /** How far the root of a band's estimate moves down (side 1) or up (2).
   * @type {(band: Band, side: number, share: number) => number} */
  const reach = (band, side, share) => {
    const root = Math.sqrt(band[0][t]);
    const narrow = Math.sqrt(band[side + 2][t]) - root;
    return atOnce
      ? Math.sqrt(band[side][t]) - root - SPREAD * (1 - share) * narrow
      : share * narrow;
  };
  const { ratios, factors, multiples } = effect;
  const apart = effect.apart[t];
  const levels = [Infinity, -Infinity];
  const gains = [Infinity, -Infinity];
  for (const first of TURNS) {
    const tried = [Infinity, -Infinity];
    for (const second of apart ? TURNS : TURNS.slice(0, 1)) {
      const b = first.sine * second.cosine;
      for (let side = 1; side <= 2; side++) {
        const excess = factors[0][t] * (factors[side][t] / factors[0][t]) ** b - 1;
        const most = ratios ? ratios[0] * (ratios[side] / ratios[0]) ** b : 0;
        for (let way = 1; way <= 2; way++) {
          const root = 1 + apart * reach(multiples, way, first.sine * second.sine);
          const factor = Math.max(1 + excess * root * root, 0);
          widen(tried, most ? clip(factor, Math.min(most, 1), Math.max(most, 1)) : factor);
        }
      }
    }
    // A benefit can peak on the way to a limit. For one level, it rises or falls with the factor.
    const down = reach(curve, 1, first.cosine);
    const up = reach(curve, 2, first.cosine);
    for (const move of [down, down / 2, 0, up / 2, up]) {
      const before = (Math.sqrt(curve[0][t]) + move) ** 2;
      for (const factor of tried) {
        widen(levels, before * factor);
        widen(gains, chance(before * factor) - chance(before));
      }
    }
  }
  return [...levels, ...gains];
}

/** With each limit on its own side of the estimate, and those for one time within the band.
 * @type {(band: Band) => Band} */
function inOrder([estimate, a, b, c, d]) {
  const lower = estimate.map((x, t) => Math.min(x, a[t], b[t]));
  const upper = estimate.map((x, t) => Math.max(x, a[t], b[t]));
  return [
    estimate,
    lower,
    upper,
    estimate.map((x, t) => clip(Math.min(c[t], d[t]), lower[t], x)),
    estimate.map((x, t) => clip(Math.max(c[t], d[t]), x, upper[t])),
  ];
}
