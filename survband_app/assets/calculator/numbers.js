// Arithmetic on lists.

export const range = (/** @type {number} */ count) => [...Array(count).keys()];
export const sum = (/** @type {number[]} */ list) => list.reduce((a, b) => a + b, 0);
export const last = (/** @type {number[]} */ list) => list[list.length - 1];

/** @type {(x: number, low: number, high: number) => number} */
export const clip = (x, low, high) => Math.min(Math.max(x, low), high);

export const angle = (/** @type {number} */ x) => ({ sine: Math.sin(x), cosine: Math.cos(x) });

/** Moves the least and the greatest so far to hold this too.
 * @type {(ends: number[], x: number) => void} */
export function widen(ends, x) {
  ends[0] = Math.min(ends[0], x);
  ends[1] = Math.max(ends[1], x);
}

/** A time raised just enough to count one that differs from it only by rounding. */
export const tolerant = (/** @type {number} */ time) => time * (1 + 1e-9);

/** @type {(a: Column, b: Column) => number} */
export function dot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** @type {(target: Column, factor: number, added: Column) => Column} */
export function addTo(target, factor, added) {
  for (let i = 0; i < target.length; i++) target[i] += factor * added[i];
  return target;
}

const SLAB = 2 ** 16;
let [slab, taken] = [new ArrayBuffer(0), SLAB];

/** Columns are cut from a slab, as a buffer for each would take longer than the sums.
 * @type {(size: number, value?: number) => Column} */
export function column(size, value = 0) {
  if (taken + size >= SLAB) [slab, taken] = [new ArrayBuffer(8 * SLAB), 0];
  const found = new Float64Array(slab, 8 * taken, size);
  taken += size;
  return value ? found.fill(value) : found;
}

/** As addTo, but into a new column.
 * @type {(own: Column, factor: number, added: Column) => Column} */
export function plus(own, factor, added) {
  const found = column(own.length);
  for (let i = 0; i < own.length; i++) found[i] = own[i] + factor * added[i];
  return found;
}

/** @type {(a: Column, b: Column) => Column} */
export function product(a, b) {
  const found = column(a.length);
  for (let i = 0; i < a.length; i++) found[i] = a[i] * b[i];
  return found;
}

/** Each item, combined with all before it.
 * @type {(list: number[], combine: (a: number, b: number) => number) => number[]} */
export function running(list, combine) {
  const found = [...list];
  for (let i = 1; i < found.length; i++) found[i] = combine(found[i - 1], found[i]);
  return found;
}

export const cumulative = (/** @type {number[]} */ list) => running(list, (a, b) => a + b);

/** A cumulative hazard never falls, so neither may its limits.
 * @type {(lower: number[], upper: number[]) => number[][]} */
export const rising = (lower, upper) => [
  running(lower, Math.max),
  running([...upper].reverse(), Math.min).reverse(),
];

/** Where a number lies among rising knots: 1.5 is halfway from the second to the third.
 * @type {(knots: number[], x: number) => number} */
export function placeAmong(knots, x) {
  let right = 0;
  while (right < knots.length && knots[right] <= x) right++;
  if (right === 0 || right === knots.length) return Math.max(right - 1, 0);
  return right - 1 + (x - knots[right - 1]) / (knots[right] - knots[right - 1]);
}

/** @type {(table: number[], place: number) => number} */
export function atPlace(table, place) {
  const left = Math.floor(place);
  return place > left
    ? table[left] + (table[left + 1] - table[left]) * (place - left)
    : table[left];
}

/** Shares as whole percentage points that add up to the total, each moved the least.
 * @type {(shares: number[], total: number) => number[]} */
export function wholePoints(shares, total) {
  const whole = shares.map((share) => Math.round(100 * share));
  while (whole.length && Math.abs(total - sum(whole)) > 0) {
    const short = Math.sign(total - sum(whole));
    const gaps = shares.map((share, i) => short * (100 * share - whole[i]));
    whole[gaps.indexOf(Math.max(...gaps))] += short;
  }
  return whole;
}

/** Works each result out once.
 * @type {<Key, Result>(work: (key: Key) => Result) => (key: Key) => Result} */
export function remembered(work) {
  const known = new Map();
  return (key) => known.get(key) ?? known.set(key, work(key)).get(key);
}
