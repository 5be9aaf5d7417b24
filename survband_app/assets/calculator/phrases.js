// Fills in the sentences that the page carries. The result is plain text, with stress marked.

import { covariates, fieldOf, page } from "./data.js";

export const STRESS = "\u0002";
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
const DAY = 86400000;

/** Keeps a name that is written from the right from reordering the numbers beside it.
 * @type {(text: string) => string} */
export const apart = (text) => (RIGHT_TO_LEFT.test(text) ? `\u2068${text}\u2069` : text);

/** What goes into a slot is never itself read as a sentence.
 * @type {(key: string, slots?: Record<string, string | number>) => string} */
export function say(key, slots = {}) {
  const sentence = page.words[key].replaceAll("*", STRESS);
  return sentence.replace(/\{(\w+)\}/g, (_, name) => {
    const text = String(slots[name]);
    return RIGHT_TO_LEFT.test(text.slice(-1)) ? `${text}\u200e` : text;
  });
}

export const capital = (/** @type {string} */ text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(items: string[]) => string} */
export const joined = (items) =>
  items.length > 1
    ? say("and", { first: items.slice(0, -1).join(", "), last: items[items.length - 1] })
    : items[0];

/** To so many decimal places, or else as it was typed.
 * @type {(x: number, places?: number) => string} */
export function figure(x, places) {
  const text = places === undefined ? String(Number(x.toPrecision(12))) : x.toFixed(places);
  return text.replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

export const signed = (/** @type {number} */ points) => (points > 0 ? "+" : "") + figure(points);

/** It is 0 or 100 only if it is exactly so.
 * @type {(share: number, count?: number) => string} */
export function of100(share, count = Math.round(100 * share)) {
  if (count <= 0 && share > 0) return say("under_1");
  return count >= 100 && share < 1 ? say("over_99") : String(count);
}

const isCount = (/** @type {string} */ text) => /^\d+$/.test(text);
export const countOf = (/** @type {Count} */ share) => of100(share.estimate, share.count);

/** @type {(share: Count) => string} */
export const about = (share) =>
  isCount(countOf(share)) ? say("about", { count: countOf(share) }) : countOf(share);

/** Such as "about 3 are alive", or "about 1 is alive".
 * @type {(count: string, state: State) => string} */
export const doing = (count, state) =>
  `${count} ${/\b1$/.test(count) ? state.singular : state.phrase}`;

/** @type {(found: Readout, isBrief?: boolean) => string} */
export function between(found, isBrief = false) {
  const [lower, upper] = [of100(found.lower), of100(found.upper)];
  if (lower === upper && !isCount(lower)) return say("both_limits", { lower });
  return say(isBrief ? "to" : isCount(lower + upper) ? "between" : "from", { lower, upper });
}

/** @type {(share: Share | undefined) => string} */
export function cell(share) {
  if (!share) return say("too_few_cell");
  const counts = [countOf(share), of100(share.lower), of100(share.upper)];
  const [estimate, lower, upper] = counts.map(
    (count) => `${count.replace(say("under_1"), "<1").replace(say("over_99"), ">99")}%`,
  );
  return say("interval", { estimate, lower, upper });
}

/** Once the curve starts later, "after 5 years" would be misread, so it is "at 5 years".
 * @type {(sheet: Sheet, moment?: Moment) => string} */
export const when = (sheet, moment = sheet.at) =>
  say(sheet.start.time || page.by_age ? "at" : "after", { time: moment.name });

/** @type {(sheet: Sheet) => string} */
export const soFar = (sheet) => say("so_far", { well: page.well, start: sheet.start.name });

/** @type {(sheet: Sheet) => string} */
export function whom(sheet) {
  const found = say(sheet.isEmpty ? "whole_cohort" : "like_this");
  return sheet.start.time ? say("who_are", { whom: found, so_far: soFar(sheet) }) : found;
}

/** A date is held as a year with a fraction. */
export const asYears = (/** @type {number} */ milliseconds) => 1970 + milliseconds / DAY / 365.2425;

/** Such as "Tumour size 25 mm".
 * @type {(place: number, values: Value[]) => string} */
export function named(place, values) {
  const [field, value] = [fieldOf.get(place), values[place]];
  if (!field) return page.treatment?.reference ?? "";
  let text = field.levels.find(({ code }) => code === value)?.with_unit ?? say("not_recorded");
  if (typeof value === "number" && !field.levels.length) {
    const day = new Date(Math.round((value - 1970) * 365.2425) * DAY);
    text = covariates[place].is_date
      ? (day.toJSON()?.split("T")[0] ?? "")
      : figure(value) + field.unit;
  }
  return apart(`${field.name} ${text}`);
}
