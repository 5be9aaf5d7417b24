// survband.predict, for programs that run in the page. docs/formula.md describes it.

import { covariates, formula, page } from "./data.js";
import { tolerant } from "./numbers.js";
import { asYears } from "./phrases.js";
import { checked } from "./rules.js";
import { armsOf, canStartAt, clockOf, FIRST_START, outlookOf, readAt } from "./sheet.js";

/** @type {(own: Variable, given: unknown) => Value} */
function encoded(own, given) {
  if (given === undefined) return undefined;
  if (given === null || String(given).trim() === "" || Number.isNaN(given)) return null;
  if (own.kind !== "number") {
    const code = own.levels.findIndex((level) => String(level) === String(given));
    if (code < 0 && own.complete)
      throw new RangeError(`"${given}" is not a level of "${own.name}".`);
    return code;
  }
  const isDate = own.is_date && Number.isNaN(Number(given));
  const number = isDate ? asYears(Date.parse(String(given))) : Number(given);
  if (!Number.isFinite(number))
    throw new TypeError(`"${own.name}" takes a number, not "${given}".`);
  return number;
}

/** A number that is a code has buttons and no range, so no clash tells of any other number.
 * @type {(field: Field, value: Value) => boolean} */
const isOffered = ({ place, levels }, value) =>
  covariates[place].kind !== "number" ||
  !levels.length ||
  typeof value !== "number" ||
  levels.some(({ code }) => code === value);

/** @type {(given: Record<string, unknown>, time: number, options?: {cause?: Cause, start?: number}) => object} */
export function predict(given, time, { cause = null, start = FIRST_START } = {}) {
  const byName = new Map(Object.entries(given));
  const entered = covariates.map((own) => encoded(own, byName.get(String(own.name))));
  for (const own of covariates) byName.delete(String(own.name));
  if (byName.size) throw new RangeError(`There is no covariate "${[...byName.keys()][0]}".`);
  if (!(Number.isFinite(time) && time >= 0)) throw new RangeError("The time must be 0 or more.");
  if (!canStartAt(start)) throw new RangeError(page.start_beyond);
  if (cause !== null && !formula.causes.some(({ code }) => code === cause)) {
    throw new RangeError(`There is no cause ${cause}.`);
  }
  const { clashes, values, filled } = checked(entered);
  const isPossible =
    !clashes.some(({ stops }) => stops) && page.fields.every((x) => isOffered(x, entered[x.place]));
  const clock = clockOf(start, [time]);
  /** @type {(band: Band, until: number) => object} */
  const read = (band, until) => {
    const [, lower, upper] = band.map((row) => row[clock.times.indexOf(time)]);
    const supported = isPossible && time >= start && time <= tolerant(until);
    return { ...readAt(band, clock, time), band: { lower, upper }, supported };
  };
  const [outlook, arms] = [outlookOf(values, clock), armsOf(values, clock)];
  const levels = [...filled.keys()].map((j) => {
    const code = values[j] ?? NaN;
    return [covariates[j].name, covariates[j].levels[code] ?? code];
  });
  return {
    ...read(outlook.band(cause), outlook.until),
    filled: Object.fromEntries(levels),
    arms: arms.map(({ name, outlook: own, benefit }) => ({
      name,
      ...read(own.band(cause), own.until),
      benefit: benefit && read(benefit(cause), Math.min(own.until, arms[0].outlook.until)),
    })),
  };
}
