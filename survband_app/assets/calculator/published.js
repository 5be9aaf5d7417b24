// A published hazard ratio, applied to one patient's curve. docs/method.md gives the recipe.

import { formula } from "./data.js";
import { chanceOf } from "./limits.js";
import { clip, cumulative, range, rising, sum } from "./numbers.js";

const SPREAD = 0.6;
const SLIVER = 1e-10;
const TURNS = range(7).map((n) => (n * Math.PI) / 12);
const CODES = formula.causes.map((own) => own.code).sort((a, b) => a - b);

const levelOf = (/** @type {number} */ chance) => -Math.log1p(-Math.min(chance, 1 - 1e-12));

/** The treated curve, and it less the untreated one, from each cause's band of levels.
 * @type {(given: Published, levels: (cause: Cause) => Band, shown: Cause) => Band[]} */
export function withRatio(given, levels, shown) {
  const most = shown === null ? 700 : levelOf(1);
  const curve = levels(shown).map((row) => row.map((x) => Math.min(x, most)));
  const [effect, chance] = [effectOf(given, levels, shown), chanceOf(shown)];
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

/** What the ratio and its limits multiply the level by.
 * @type {(given: Published, levels: (cause: Cause) => Band, shown: Cause) => Effect} */
function effectOf({ ratios, cause }, levels, shown) {
  const ones = levels(shown)[0].map(() => 1);
  const plain = { multiples: range(5).map(() => ones), apart: ones.map(() => 0), ratios: null };
  if (CODES.length < 2) return { ...plain, factors: ratios.map((h) => ones.map(() => h)) };
  const hazards = causeHazards(CODES.map((code) => levels(code)[0].map(chanceOf(code))));
  const isActedOn = CODES.map((code) => cause === null || cause === code);
  const under = (/** @type {number} */ ratio) =>
    summed(
      hazards.map((own) => own.map((x, k) => (isActedOn[k] ? ratio * x : x))),
      shown,
    );
  const untreated = under(1);
  const factors = ratios.map((ratio) => under(ratio).map((level, t) => level / untreated[t]));
  if (cause === null || cause === shown) return { ...plain, factors };
  const own = levels(cause).map((row) => row.map((x) => Math.min(x, levelOf(1)) + SLIVER));
  const multiples = own.map((row) => row.map((x, t) => x / own[0][t]));
  if (shown !== null) return { factors, multiples, apart: ones, ratios: null };
  const apart = under(0).map((level, t) => Math.sqrt(level / untreated[t]));
  return { factors, multiples, apart, ratios };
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
  /** @type {(band: Band, share: number) => number[]} */
  const moved = (band, share) => {
    const [root, ...limits] = band.map((row) => Math.sqrt(row[t]));
    const [down, up] = [0, 1].map((side) => {
      const narrow = limits[side + 2] - root;
      return atOnce ? limits[side] - root - SPREAD * (1 - share) * narrow : share * narrow;
    });
    return [root + down, root + up, root + down / 2, root + up / 2, root];
  };
  const [ratios, apart, factors] = [
    effect.ratios,
    effect.apart[t],
    effect.factors.map((x) => x[t]),
  ];
  /** @type {(three: number[], side: number, share: number) => number} */
  const towards = (three, side, share) => three[0] * (three[side] / three[0]) ** share;
  const found = [Infinity, -Infinity, Infinity, -Infinity];
  for (const angle of TURNS) {
    const tried = (apart ? TURNS : [0]).flatMap((turn) => {
      const [b, c] = [Math.sin(angle) * Math.cos(turn), Math.sin(angle) * Math.sin(turn)];
      const roots = moved(effect.multiples, c);
      return range(4).map((n) => {
        const [side, multiple] = [1 + (n % 2), (1 + apart * (roots[n >> 1] - 1)) ** 2];
        const factor = Math.max(1 + (towards(factors, side, b) - 1) * multiple, 0);
        if (!ratios) return factor;
        const ratio = towards(ratios, side, b);
        return clip(factor, Math.min(ratio, 1), Math.max(ratio, 1));
      });
    });
    // For one untreated level, both the treated one and the gain go with the factor.
    for (const factor of [Math.min(...tried), Math.max(...tried)]) {
      for (const root of moved(curve, Math.cos(angle))) {
        const after = root ** 2 * factor;
        const gain = chance(after) - chance(root ** 2);
        [found[0], found[1]] = [Math.min(found[0], after), Math.max(found[1], after)];
        [found[2], found[3]] = [Math.min(found[2], gain), Math.max(found[3], gain)];
      }
    }
  }
  return found;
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
