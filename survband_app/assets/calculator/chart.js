// The curves with their bands, and a treatment's benefit, as SVG.

import { page } from "./data.js";
import { html, paragraph, svg } from "./dom.js";
import { range, tolerant } from "./numbers.js";
import { capital, figure, say, signed } from "./phrases.js";
import { bandOf, lacksOverlap } from "./sheet.js";

const GREY = "#8793A0";
const [LEFT, RIGHT, TOP, BOTTOM] = [46, 14, 8, 40];

/** @type {(sheet: Sheet, arm: Arm) => string} */
export const armColour = (sheet, arm) => arm.colour ?? sheet.state.colour;

/** @type {(sheet: Sheet, width: number) => Element[]} */
export function curveChart(sheet, width) {
  const { outlook, everyone, state, arms } = sheet;
  /** @type {(name: string, own: Outlook, colour: string) => Trace} */
  const trace = (name, own, colour) => ({
    name,
    colour,
    band: bandOf(own, state),
    until: own.until,
  });
  const cohort = say("everyone");
  let traces = [trace(sheet.isEmpty ? cohort : say("this_patient"), outlook, state.colour)];
  if (arms.length) {
    const shown = arms.filter((arm) => !lacksOverlap(arm));
    traces = shown.map((arm) => trace(capital(arm.name), arm.outlook, armColour(sheet, arm)));
  } else if (page.competing) traces = layersOf(sheet);
  else if (!sheet.isEmpty) traces.push({ ...trace(cohort, everyone, GREY), kind: "cohort" });
  const title = traces[0]?.kind === "layer" ? say("every_state") : state.title;
  return drawChart(sheet, traces, title, [0, 1], (share) => `${Math.round(100 * share)}%`, width);
}

/** Competing events, stacked. The sheet's own is at the bottom, where its band can be drawn.
 * @type {(sheet: Sheet) => Trace[]} */
function layersOf({ outlook, state, clock }) {
  const [none, ...events] = page.states;
  const { until } = outlook;
  let top = clock.times.map(() => 0);
  /** @type {Trace[]} */
  const layers = [state, ...events.filter((own) => own !== state), none].map((own) => {
    const [bottom, [share]] = [top, bandOf(outlook, own)];
    top = bottom.map((below, t) => below + share[t]);
    return { name: own.title, colour: own.colour, band: [top, bottom, top], until, kind: "layer" };
  });
  const name = say("limits_for", { title: state.title });
  return [
    ...layers,
    { name, colour: state.colour, band: bandOf(outlook, state), until, kind: "limits" },
  ];
}

/** @type {(sheet: Sheet, width: number) => Element[]} */
export function benefitChart(sheet, width) {
  const traces = sheet.arms.flatMap((arm) => {
    const until = Math.min(arm.outlook.until, sheet.outlook.until);
    if (!arm.benefit || until <= sheet.clock.start) return [];
    return [
      {
        name: capital(arm.name),
        colour: armColour(sheet, arm),
        band: arm.benefit(sheet.state.cause),
        until,
      },
    ];
  });
  if (!traces.length) return [];
  const drawn = traces.flatMap(({ band, until }) =>
    band.flatMap((row) => row.filter((_, t) => sheet.clock.times[t] <= until)),
  );
  const span = [Math.min(...drawn, -0.02), Math.max(...drawn, 0.02)];
  const label = (/** @type {number} */ share) => signed(Math.round(100 * share));
  return drawChart(sheet, traces, say("difference_axis"), span, label, width);
}

/** The multiples of a round step.
 * @type {(low: number, high: number, most: number) => number[]} */
function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * ([1, 2, 5].find((first) => (high - low) / (first * power) <= most) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return range(Math.floor(high / step + 1e-9) - first + 1).map((n) => (first + n) * step);
}

/** The time axis is the same for every patient, so that a change moves the curve and not the axes.
 * @type {(sheet: Sheet, traces: Trace[], title: string, span: number[],
 *   label: (y: number) => string, width: number) => Element[]} */
function drawChart({ clock, at, everyone }, traces, title, [low, high], label, width) {
  const height = Math.min(Math.round(0.45 * width + 70), 320);
  const [end, floor] = [Math.max(everyone.until, at.time), height - BOTTOM];
  const x = (/** @type {number} */ time) =>
    LEFT + ((time - clock.start) / (end - clock.start)) * (width - LEFT - RIGHT);
  const y = (/** @type {number} */ value) => floor - ((value - low) / (high - low)) * (floor - TOP);
  const size = { viewBox: `0 0 ${width} ${height}`, role: "img" };
  const plot = svg("svg", { ...size, class: "chart", "aria-label": say("chart", { title }) });
  for (const value of ticks(low, high, 5)) {
    plot.append(
      svg("path", { d: `M${LEFT},${y(value)}H${width - RIGHT}`, class: value ? "grid" : "axis" }),
    );
    plot.append(svg("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, label(value)));
  }
  const { length, title: axis } = page.axis;
  for (const time of ticks(clock.start / length, end / length, width / 55)) {
    plot.append(svg("path", { d: `M${x(time * length)},${TOP}V${floor}`, class: "grid" }));
    plot.append(svg("text", { x: x(time * length), y: floor + 16 }, figure(time)));
  }
  plot.append(svg("text", { x: (LEFT + width) / 2, y: height - 4 }, axis));
  for (const { band, colour, until, kind = "curve" } of traces) {
    const times = clock.times.filter((time) => time <= tolerant(Math.min(until, end)));
    const [estimate, lower, upper] = band.map((row) =>
      times.map((time, t) => `${x(time).toFixed(1)},${y(row[t]).toFixed(1)}`),
    );
    const shade = { points: [...lower, ...upper.reverse()].join(" "), class: kind, color: colour };
    if (kind !== "cohort") plot.append(svg("polygon", shade));
    if (kind !== "layer") plot.append(svg("polyline", { ...shade, points: estimate.join(" ") }));
    const t = times.indexOf(at.time);
    if (t < 0 || kind === "cohort" || kind === "layer") continue;
    const [top, bottom] = [y(band[4][t]), y(band[3][t])];
    const d = `M${x(at.time) - 4},${top}h8m-4,0V${bottom}m-4,0h8`;
    plot.append(svg("path", { d, class: "limit", color: colour }));
  }
  plot.append(svg("path", { d: `M${x(at.time)},${TOP}V${floor}`, class: "now" }));
  const keys = traces.map(({ name, colour, kind = "curve" }) => {
    const mark = svg(kind === "layer" ? "polygon" : "polyline", {
      points: kind === "layer" ? "0,0 22,0 22,10 0,10" : "0,5 22,5",
      class: kind,
      color: colour,
    });
    return html("span", {}, svg("svg", { viewBox: "0 0 22 10", class: "mark" }, mark), name);
  });
  return [html("div", { class: "legend" }, paragraph(title, "title"), ...keys), plot];
}
