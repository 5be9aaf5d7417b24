// One patient's answer, in numbers: all that the page shows follows from a sheet.

import { ALIKE, courseOf, curveOf, risksOf, stepsFrom, supportedUntil } from "./curve.js";
import { covariates, formula, page } from "./data.js";
import { asChances, benefitBand, chanceOf, levelBand, onClock, turned } from "./limits.js";
import { placeAmong, remembered, tolerant, wholePoints } from "./numbers.js";
import { treatedLevel, withRatio } from "./published.js";
import { checked } from "./rules.js";
import { subjectOf } from "./subject.js";

const MOST_TIMES = 5;
export const FIRST_START = formula.times[0];

/** @type {() => Value[]} */
export const noValues = () => covariates.map(() => undefined);

export const canStartAt = (/** @type {number} */ start) =>
  start >= FIRST_START && tolerant(start) < page.last_start;

/** @type {(asked: Asked) => Sheet} */
export function sheetOf(asked) {
  const isStartBeyond = asked.start !== null && !canStartAt(asked.start.time);
  const start = (!isStartBeyond && asked.start) || page.starts[0];
  const moments = momentsAfter(start.time, asked.time);
  const at =
    moments.find(({ time }) => time === asked.time?.time) ??
    moments.filter(({ time }) => time <= page.usual_time).pop() ??
    moments[0];
  const { clashes, values, filled } = checked(asked.values);
  const stops = clashes.filter((x) => x.stops && !asked.confirmed.has(String(x.places)));
  const { clock, everyone } = groundwork(JSON.stringify([start.time, moments.map((x) => x.time)]));
  const isStopped = isStartBeyond || stops.length > 0;
  const arms = isStopped ? [] : armsOf(values, clock);
  const isEmpty = values.every((value) => value === undefined);
  const outlook = arms[0]?.outlook ?? (isStopped || isEmpty ? everyone : outlookOf(values, clock));
  const state = page.states.find(({ cause }) => cause === asked.cause) ?? page.states[0];
  const about = { asked, start, moments, at, clock, state, values, filled, clashes, stops };
  return { ...about, isStartBeyond, isStopped, isEmpty, outlook, everyone, arms };
}

/** The round times after the start, and any other that was chosen.
 * @type {(start: number, chosen: Moment | null) => Moment[]} */
function momentsAfter(start, chosen) {
  const later = (/** @type {Moment[]} */ all) => all.filter(({ time }) => time > 1.01 * start);
  const lists = [later(page.times), later(page.finer_times).slice(0, MOST_TIMES)];
  const found = lists.find((own) => own.length > 1) ??
    lists.find((own) => own.length) ?? [page.end];
  const isNew = chosen && chosen.time > start && !found.some(({ time }) => time === chosen.time);
  return [...found, ...(isNew ? [chosen] : [])].sort((a, b) => a.time - b.time);
}

/** Bands are worked out at the edges, just before each jump, and at the times that are asked for.
 * @type {(start: number, asked: number[]) => Clock} */
export function clockOf(start, asked) {
  const jumps = formula.times.filter((time, n) => time === formula.times[n + 1]);
  const all = [...formula.times, ...jumps.map((time) => time * (1 - 1e-6))];
  const times = [...new Set([start, ...all.filter((time) => time > start), ...asked])];
  const edges = formula.times.map((time) => Math.max(time, start));
  const places = times
    .sort((a, b) => a - b)
    .map((time) => {
      if (start && time <= tolerant(start)) return null;
      return Math.max(placeAmong(edges, time), Math.floor(placeAmong(edges, tolerant(time))));
    });
  return { start, times, places, steps: stepsFrom(start, "hazard") };
}

const groundwork = remembered((/** @type {string} */ key) => {
  const [start, times] = JSON.parse(key);
  const clock = clockOf(start, times);
  return { clock, everyone: outlookOf(noValues(), clock) };
});

/** @type {(values: Value[], clock: Clock) => Outlook} */
export function outlookOf(values, clock) {
  const subject = subjectOf(values);
  const risks = subject.isUnasked ? ALIKE : risksOf(subject.fillings);
  const steps = subject.isUnasked ? stepsFrom(clock.start, "cohort_hazard") : clock.steps;
  const course = remembered((/** @type {Cause} */ cause) => courseOf(risks, cause, steps));
  const level = remembered((/** @type {Cause} */ cause) => onClock(course(cause).level, clock));
  const curve = remembered((/** @type {Cause} */ x) =>
    curveOf(subject, risks, course(x), x, steps),
  );
  const levels = remembered((/** @type {Cause} */ cause) => levelBand(curve(cause), clock));
  const band = remembered((/** @type {Cause} */ cause) => asChances(levels(cause), cause));
  const until = supportedUntil(subject, course(null));
  return { values, subject, risks, level, curve, levels, band, until };
}

/** The reference comes first, and has no benefit.
 * @type {(values: Value[], clock: Clock) => Arm[]} */
export function armsOf(values, clock) {
  const { arms = [], published = null } = page.treatment ?? {};
  if (published) {
    const outlook = outlookOf(values, clock);
    const both = remembered((/** @type {Cause} */ x) => withRatio(published, outlook, x));
    const level = remembered((/** @type {Cause} */ x) => treatedLevel(published, outlook, x));
    const treated = { ...outlook, level, band: (/** @type {Cause} */ cause) => both(cause)[0] };
    return [
      { ...arms[0], outlook, benefit: null },
      { ...arms[1], outlook: treated, benefit: (cause) => both(cause)[1] },
    ];
  }
  const outlooks = arms.map(({ code }) => {
    const treated = values.map((x, j) => (j === formula.treatment?.covariate ? code : x));
    return outlookOf(treated, clock);
  });
  return arms.map((arm, n) => {
    const benefit = remembered((/** @type {Cause} */ cause) =>
      benefitBand([outlooks[n].curve(cause), outlooks[0].curve(cause)], cause, clock),
    );
    return { ...arm, outlook: outlooks[n], benefit: n ? benefit : null };
  });
}

export const lacksOverlap = (/** @type {Arm} */ arm) => arm.outlook.subject.flags.has("no_overlap");

/** With one kind of event, having had it is all that is left of survival.
 * @type {(outlook: Outlook, state: State) => Band} */
export function bandOf(outlook, { cause }) {
  if (cause === null || page.competing) return outlook.band(cause);
  return turned(outlook.band(null), (x) => 1 - x);
}

/** With the limits for that time alone.
 * @type {(band: Band, clock: Clock, time: number) => Readout} */
export function readAt(band, clock, time) {
  const [estimate, , , lower, upper] = band.map((row) => row[clock.times.indexOf(time)]);
  return { estimate, lower, upper };
}

/** Every state's, no event first, rounded to add up to 100. None if too few patients remain.
 * @type {(sheet: Sheet, outlook: Outlook, time?: number) => Count[]} */
export function countsOf(sheet, outlook, time = sheet.at.time) {
  if (time > tolerant(outlook.until)) return [];
  const t = sheet.clock.times.indexOf(time);
  const estimates = page.states.map(({ cause }) =>
    chanceOf(cause)(outlook.level(page.competing ? cause : null)[t]),
  );
  const counts = wholePoints(estimates, 100);
  return page.states.map((state, n) => ({ state, estimate: estimates[n], count: counts[n] }));
}

/** One state's, with its limits. They are slow to find, so only those that are shown are asked for.
 * @type {(sheet: Sheet, outlook: Outlook, time?: number, state?: State) => Share | undefined} */
export function shareOf(sheet, outlook, time = sheet.at.time, state = sheet.state) {
  const own = countsOf(sheet, outlook, time).find((each) => each.state === state);
  return own && { ...readAt(bandOf(outlook, state), sheet.clock, time), ...own };
}

/** @type {(sheet: Sheet, outlook: Outlook, time?: number) => Share[]} */
export const sharesOf = (sheet, outlook, time) =>
  page.states.flatMap((state) => shareOf(sheet, outlook, time, state) ?? []);

/** In whole points. They are the difference between the two counts, which a reader will subtract.
 * @type {(sheet: Sheet, arm: Arm, time?: number) => Gain | null} */
export function gainOf(sheet, arm, time = sheet.at.time) {
  const [first, own] = [sheet.arms[0], arm].map(({ outlook }) => shareOf(sheet, outlook, time));
  if (!(first && own && arm.benefit)) return null;
  const exact = readAt(arm.benefit(sheet.state.cause), sheet.clock, time);
  const points = own.count - first.count;
  const lower = Math.min(Math.round(100 * exact.lower), points);
  return { points, lower, upper: Math.max(Math.round(100 * exact.upper), points), exact };
}
