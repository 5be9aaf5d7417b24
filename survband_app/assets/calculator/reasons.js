// Why the answer differs from the cohort's, and which value is most worth asking for.

import { courseOf, risksOf } from "./curve.js";
import { fieldOf, formula, page } from "./data.js";
import { chanceOf } from "./limits.js";
import { clip, dot, last, range, remembered, sum, wholePoints } from "./numbers.js";
import { shareOf } from "./sheet.js";
import { knowing, NOBODY } from "./subject.js";

const MOST_NAMED = 8;
const MOST_IN_EVERY_ORDER = 6;
const MOST_JOINED = 6;
const WORTH_ASKING = 0.05;

/** The values are made known one group at a time, and each group is credited with the change that
 * it makes, averaged over orders. The largest come first, and they add up to the gap as shown.
 * @type {(sheet: Sheet) => Reason[]} */
export function reasonsOf(sheet) {
  const { subject, values } = sheet.outlook;
  const [usual, own] = [sheet.everyone, sheet.outlook].map((outlook) => shareOf(sheet, outlook));
  const groups = page.groups
    .map((group) => group.filter((place) => values[place] !== undefined))
    .filter((group) => group.length);
  if (!(usual && own && groups.length)) return [];
  const hasRest = groups.length > MOST_NAMED + 1;
  if (hasRest) groups.push(groups.splice(MOST_NAMED).flat());

  // A set of groups is a bit for each.
  /** @type {(set: number) => Fillings} */
  const fillings = remembered((set) => {
    if (!set) return NOBODY;
    const added = latestIn(set, groups.length);
    return knowing(fillings(set ^ (1 << added)), subject.places, groups[added]);
  });
  const [steps, { cause }] = [joinedSteps(sheet), sheet.state];
  const answer = remembered((/** @type {number} */ set) =>
    set
      ? chanceOf(cause)(last(courseOf(risksOf(fillings(set)), cause, steps).level))
      : usual.estimate,
  );
  const [orders, parts] = [ordersOf(range(groups.length)), groups.map(() => 0)];
  for (const order of orders) {
    let set = 0;
    for (const n of order) {
      parts[n] += (answer(set | (1 << n)) - answer(set)) / orders.length;
      set |= 1 << n;
    }
  }
  return wholePoints(parts, own.count - usual.count)
    .map((points, n) => ({ points, places: groups[n], isRest: hasRest && n === MOST_NAMED }))
    .sort((a, b) => Number(a.isRest) - Number(b.isRest) || Math.abs(b.points) - Math.abs(a.points));
}

/** The group that a set takes in last: the end of its first run, so that it builds on a set which a
 * rotation needs too. But the last of all may be large, and is taken in only once.
 * @type {(set: number, count: number) => number} */
function latestIn(set, count) {
  const first = Math.log2(set & -set);
  let end = first;
  while (set & (2 << end)) end++;
  return end < count - 1 ? end : first;
}

/** Of many, only the rotations of one order and their reverses: exact for values alone or in pairs.
 * @type {(items: number[]) => number[][]} */
function ordersOf(items) {
  if (items.length < 2) return [items];
  const turns = items.map((_, n) => [...items.slice(n), ...items.slice(0, n)]);
  if (items.length > MOST_IN_EVERY_ORDER) return turns.flatMap((x) => [x, [...x].reverse()]);
  return turns.flatMap(([first, ...rest]) => ordersOf(rest).map((order) => [first, ...order]));
}

/** The steps up to the sheet's time, with those of one period joined. Where events compete, their
 * shares change from step to step, so only a few are.
 * @type {(sheet: Sheet) => Step[]} */
function joinedSteps({ clock, at }) {
  /** @type {Step[]} */
  const found = [];
  clock.steps.forEach(({ periods, before, after }, s) => {
    const [begin, end] = [Math.max(formula.times[s], clock.start), formula.times[s + 1]];
    if (begin > at.time) return;
    const part = end > begin ? clip((at.time - begin) / (end - begin), 0, 1) : 1;
    const isApart = page.competing && s % MOST_JOINED === 0;
    if (isApart || String(found[found.length - 1]?.periods) !== String(periods)) {
      found.push({ periods, before: before.map(() => 0), after: after.map(() => 0) });
    }
    for (const k of periods.keys()) {
      found[found.length - 1].before[k] += before[k];
      found[found.length - 1].after[k] += part * after[k];
    }
  });
  return found;
}

/** The value not entered that most varies the log hazard among such patients, if any does by much.
 * @type {(sheet: Sheet) => Field | undefined} */
export function worthAsking({ outlook, state, isEmpty }) {
  if (isEmpty) return page.fields[0];
  const k = formula.causes.findIndex(({ code }) => code === state.cause);
  const { rates } = outlook.risks[Math.max(k, 0)];
  const logs = rates[0].map((_, i) => sum(rates.map((own) => Math.log(own[i]))) / rates.length);
  let [best, most] = [-1, WORTH_ASKING];
  outlook.subject.fillings.spread.forEach((own, j) => {
    const { covariate } = formula.features[j];
    if (!own || outlook.values[covariate] !== undefined || !fieldOf.has(covariate)) return;
    const worth = Math.abs(dot(own, logs)) / Math.sqrt(own.length * dot(own, own));
    if (worth > most) [best, most] = [covariate, worth];
  });
  return fieldOf.get(best);
}
