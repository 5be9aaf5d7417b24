// A treatment's arms side by side, in words.

import { page } from "./data.js";
import { sum } from "./numbers.js";
import {
  about,
  apart,
  between,
  capital,
  countOf,
  doing,
  figure,
  joined,
  say,
  signed,
  when,
  whom,
} from "./phrases.js";
import { countsOf, gainOf, lacksOverlap, shareOf } from "./sheet.js";

const MOST_TO_TREAT = 1000;

/** The arms that have a number, each with it.
 * @type {(sheet: Sheet) => [Arm, Share][]} */
export const answered = (sheet) =>
  sheet.arms.flatMap((arm) => {
    const own = shareOf(sheet, arm.outlook);
    return own ? [[arm, own]] : [];
  });

/** Nothing, if no arm can be answered for at this time.
 * @type {(sheet: Sheet) => string} */
export function armsHeadline(sheet) {
  const [first, ...others] = answered(sheet);
  if (!first) return sheet.arms.length && sheet.arms.every(lacksOverlap) ? say("no_arm") : "";
  const [arm, own] = first;
  const opening = say("of_100", { whom: whom(sheet) });
  const slots = { opening, doing: doing(about(own), own.state), when: when(sheet), arm: arm.name };
  if (!others.length) return say("one_arm", { ...slots, limits: between(own, true) });
  const parts = others.map(([other, share]) => {
    const [gain, text] = [
      gainOf(sheet, other),
      say("other_arm", { count: countOf(share), arm: other.short }),
    ];
    return gain ? say("gain", { arm: text, ...gainWords(sheet, gain) }) : text;
  });
  const [middle, last] = [parts.slice(0, -1).join("; "), parts[parts.length - 1]];
  return say(middle ? "many_arms" : "two_arms", { ...slots, middle, last });
}

/** @type {(sheet: Sheet, gain: Gain) => {size: string, limits: string}} */
function gainWords({ state }, { points, lower, upper }) {
  const [more, fewer] = state.changes;
  const size = say(points ? "size" : "no_size", {
    size: Math.abs(points),
    word: points < 0 ? fewer : more,
  });
  const [least, most] = [Math.abs(lower), Math.abs(upper)].sort((a, b) => a - b);
  if (points && lower * upper >= 0)
    return { size, limits: say("between", { lower: least, upper: most }) };
  return {
    size,
    limits: say("between", { lower: `${-lower} ${fewer}`, upper: `${upper} ${more}` }),
  };
}

/** @type {(sheet: Sheet) => string} */
export function armsInBrief(sheet) {
  const counts = answered(sheet)
    .map(([arm, own]) => `${countOf(own)} ${apart(arm.name)}`)
    .join(", ");
  return counts && say("brief_arms", { title: sheet.state.title, when: when(sheet), counts });
}

/** Why an arm has no number, and what the others rest on.
 * @type {(sheet: Sheet) => string[]} */
export function armLines(sheet) {
  const lines = sheet.arms.map((arm) => {
    if (lacksOverlap(arm)) return say("no_overlap", { arm: arm.name });
    const isAlone = !shareOf(sheet, arm.outlook) && answered(sheet).length;
    return isAlone ? say("arm_too_few", { arm: arm.name, when: when(sheet) }) : "";
  });
  const isCompared = !sheet.arms.length || sheet.arms.some((arm) => gainOf(sheet, arm));
  return [...lines, ...(isCompared ? (page.treatment?.warnings ?? []) : [])];
}

/** For each arm: whether it differs, the number needed to treat, and the time gained.
 * @type {(sheet: Sheet) => string[]} */
export function armDetails(sheet) {
  const sign = sheet.state.cause === null ? 1 : -1;
  const lines = sheet.arms.flatMap((arm) => {
    const exact = gainOf(sheet, arm)?.exact;
    if (!(exact && arm.benefit)) return [];
    const name = sheet.arms.length > 2 ? `${capital(arm.name)}: ` : "";
    const doubt = exact.lower > 0 || exact.upper < 0 ? "" : say("no_difference");
    const slots = {
      needed: needed(exact, sign),
      gained: timeGained(sheet, arm.benefit(sheet.state.cause), sign),
    };
    return [name + doubt + capital(say("details", slots))];
  });
  if (!(page.competing && lines.length)) return lines;
  const counts = answered(sheet).map(
    ([arm]) => `${about(countsOf(sheet, arm.outlook)[0])} ${apart(arm.name)}`,
  );
  return [...lines, say("every_event", { phrase: page.states[0].phrase, counts: joined(counts) })];
}

/** The size of a difference, and its limits on the same side.
 * @type {(figures: number[]) => number[]} */
const unsigned = ([estimate, lower, upper]) =>
  estimate >= 0 ? [estimate, lower, upper] : [-estimate, -upper, -lower];

/** @type {(exact: Readout, sign: number) => string} */
function needed({ estimate, lower, upper }, sign) {
  const [size, least, greatest] = unsigned([estimate, lower, upper]);
  if (size < 1 / MOST_TO_TREAT) return say("hardly_anyone");
  const [count, fewest, most] = [size, greatest, least].map((x) => figure(1 / x, 0));
  const outcome = sign * estimate > 0 ? "helped" : "harmed";
  const limits = say(least < 1 / MOST_TO_TREAT ? `${outcome}_perhaps` : "to", {
    lower: fewest,
    upper: most,
  });
  return say(outcome, { count, limits });
}

/** The area under the benefit, and under its limits.
 * @type {(sheet: Sheet, benefit: Band, sign: number) => string} */
function timeGained({ clock, at, state }, benefit, sign) {
  const unit = page.gain_units.filter(({ from }) => at.time - clock.start >= from)[0];
  const times = clock.times.filter((time) => time <= at.time);
  const areas = [benefit[0], benefit[3], benefit[4]].map((row) =>
    sum(times.slice(1).map((time, t) => ((time - times[t]) * (row[t] + row[t + 1])) / 2)),
  );
  const figures = unsigned(areas).map((area) => area / unit.length);
  const reach = Math.max(...figures.map(Math.abs), 1e-9);
  const places = Math.max(0, 1 - Math.floor(Math.log10(reach)));
  const [size, lower, upper] = figures.map((x) => figure(x, places));
  const slots = { state: state.without, time: at.name, size, unit: unit.name, lower, upper };
  return say(sign * areas[0] >= 0 ? "longer" : "shorter", slots);
}

/** An arm's difference from the reference, for a table.
 * @type {(gain: Gain | null) => string} */
export function gainCell(gain) {
  if (!gain) return say("no_number");
  return say("interval", {
    estimate: signed(gain.points),
    lower: signed(gain.lower),
    upper: signed(gain.upper),
  });
}
