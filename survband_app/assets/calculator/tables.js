// The answer at each time, and its reasons.

import { page } from "./data.js";
import { html, paragraph } from "./dom.js";
import { gainCell } from "./gains.js";
import { sum } from "./numbers.js";
import { capital, cell, named, say, signed, when } from "./phrases.js";
import { reasonsOf } from "./reasons.js";
import { gainOf, lacksOverlap, shareOf } from "./sheet.js";
import { fromCohort } from "./words.js";

const MOST_IN_A_REASON = 6;

/** The first cell of each row names it.
 * @type {(titles: string[], rows: Child[][], kind?: string) => Element} */
function table(titles, rows, kind = "") {
  const head = html("tr", {}, ...titles.map((title) => html("th", { scope: "col" }, title)));
  const body = rows.map(([name, ...cells]) =>
    html("tr", {}, html("th", { scope: "row" }, name), ...cells.map((x) => html("td", {}, x))),
  );
  return html("table", { class: kind }, html("thead", {}, head), html("tbody", {}, ...body));
}

/** Competing events have a column each, in place of the cohort's.
 * @type {(sheet: Sheet) => Element} */
export function byTime(sheet) {
  /** @typedef {[string, (time: number) => string]} Titled */
  /** @type {(title: string, outlook: Outlook, state?: State) => Titled} */
  const shares = (title, outlook, state = sheet.state) => [
    title,
    (time) => cell(shareOf(sheet, outlook, time, state)),
  ];
  const [none, ...events] = page.states;
  const word = when(sheet, { time: 0, name: "" }).trim();
  let [heading, columns] = [
    `${sheet.state.title} ${word}`,
    [shares(say("everyone"), sheet.everyone)],
  ];
  if (sheet.arms.length) {
    columns = [];
    for (const arm of sheet.arms.filter((own) => !lacksOverlap(own))) {
      columns.push(shares(capital(arm.name), arm.outlook));
      if (arm.benefit)
        columns.push([say("difference"), (time) => gainCell(gainOf(sheet, arm, time))]);
    }
  } else if (page.competing) {
    heading = capital(word);
    columns = [...events, none].map((state) => shares(state.title, sheet.outlook, state));
  } else if (!sheet.isEmpty) columns.unshift(shares(say("this_patient"), sheet.outlook));
  const rows = sheet.moments.map(({ name, time }) => [name, ...columns.map(([, at]) => at(time))]);
  return table([heading, ...columns.map(([title]) => title)], rows);
}

/** @type {(sheet: Sheet) => Element[]} */
export function whyTable(sheet) {
  const reasons = sheet.isEmpty ? [] : reasonsOf(sheet);
  if (!reasons.length) return [paragraph(fromCohort(sheet))];
  const longest = Math.max(10, ...reasons.map(({ points }) => Math.abs(points)));
  const rows = reasons.map(({ places, points, isRest }) => {
    const names = places.slice(0, MOST_IN_A_REASON).map((x) => named(x, sheet.outlook.values));
    if (places.length > names.length)
      names.push(say("more", { count: places.length - names.length }));
    const bars = [-1, 1].map((side) => {
      const bar = html("b", { class: side > 0 === page.competing ? "bar worse" : "bar" });
      bar.style.width = `${(100 * Math.max(side * points, 0)) / longest}%`;
      return bar;
    });
    const title = isRest ? say("other_values", { count: places.length }) : names.join(", ");
    return [title, ...bars, signed(points)];
  });
  rows.push([say("together"), "", "", signed(sum(reasons.map(({ points }) => points)))]);
  const found = table(say("why_columns").split("|"), rows, "reasons");
  return [paragraph(fromCohort(sheet)), found, paragraph(say("association"), "note")];
}
