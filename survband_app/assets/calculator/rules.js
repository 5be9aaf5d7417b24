// Whether the values could be a real patient's, and what they say of those not entered.

import { page } from "./data.js";

/** @type {(condition: Condition, values: Value[]) => boolean} */
function holds({ place, among, above, up_to, above_place }, values) {
  const value = values[place] ?? NaN;
  if (among) return among.includes(value);
  if (above_place !== undefined) return value > (values[above_place] ?? NaN);
  return value > (above ?? -Infinity) && value <= (up_to ?? Infinity);
}

/** @type {(rules: Rule[], values: Value[]) => Rule[]} */
const broken = (rules, values) => rules.filter(({ when }) => when.every((x) => holds(x, values)));

/** @type {(rule: Rule) => number[]} */
const placesIn = ({ when }) => when.flatMap((x) => [x.place, x.above_place ?? []].flat());

const RULES_ABOUT = new Map(
  page.fields.map(({ place }) => [place, page.rules.filter((x) => placesIn(x).includes(place))]),
);

/** Those that stop an answer come first. No covariates are named together twice.
 * @type {(values: Value[]) => Clash[]} */
function clashesOf(values) {
  /** @type {Clash[]} */
  const found = [];
  const possible = [...values];
  for (const { place, range } of page.fields) {
    const value = values[place];
    if (!range || typeof value !== "number") continue;
    if (value >= range.least && value <= range.most) continue;
    const stops = !(value >= range.floor && value <= range.ceiling);
    found.push({ places: [place], stops, rule: null });
    if (stops) possible[place] = undefined;
  }
  for (const rule of broken(page.rules, possible)) {
    const places = placesIn(rule);
    if (!found.some((x) => x.rule && x.places.every((place) => places.includes(place)))) {
      found.push({ places, stops: rule.stops, rule });
    }
  }
  return found.sort((a, b) => Number(b.stops) - Number(a.stops));
}

/** The firm rule, if any, that keeps this level from a patient with these values.
 * @type {(values: Value[], place: number, code: number) => Rule | undefined} */
function barring(values, place, code) {
  const tried = values.map((value, j) => (j === place ? code : value));
  return broken(RULES_ABOUT.get(place) ?? [], tried).find((rule) => rule.firm);
}

/** The values with each level that the others leave no choice of, and which of them do so.
 * @type {(entered: Value[]) => {values: Value[], filled: Map<number, number[]>}} */
function filledIn(entered) {
  const [values, filled] = [[...entered], new Map()];
  for (let count = -1; count < filled.size; ) {
    count = filled.size;
    for (const { place, levels } of page.fields) {
      if (values[place] !== undefined || levels.length < 2) continue;
      const bars = levels.map(({ code }) => barring(values, place, code));
      if (bars.filter((rule) => !rule).length !== 1) continue;
      const sources = bars.flatMap((rule) => (rule ? placesIn(rule) : []));
      const roots = sources.filter((j) => j !== place).flatMap((j) => filled.get(j) ?? [j]);
      values[place] = levels[bars.indexOf(undefined)].code;
      filled.set(place, [...new Set(roots)]);
    }
  }
  return { values, filled };
}

/** Nothing is filled in from values that could hardly be a patient's.
 * @type {(entered: Value[]) => Pick<Sheet, "clashes" | "values" | "filled">} */
export function checked(entered) {
  const clashes = clashesOf(entered);
  const isPossible = !clashes.some(({ stops }) => stops);
  return { clashes, ...(isPossible ? filledIn(entered) : { values: entered, filled: new Map() }) };
}

/** What a value probably is, going by the one known value that says most of it.
 * @type {(field: Field, values: Value[]) => string} */
export function hintFor({ place, hints, usual }, values) {
  const fits = (/** @type {Hint} */ { when, code }) =>
    holds(when, values) && (code === undefined || !barring(values, place, code));
  return (values[place] === undefined && hints.find(fits)?.text) || usual;
}
