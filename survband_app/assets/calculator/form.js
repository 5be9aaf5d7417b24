// The patient's boxes and buttons. Each is made once, and then only brought up to date.

import { momentOf, numberBox, readNumber, row } from "./boxes.js";
import { covariates, fieldOf, page } from "./data.js";
import { buttons, byId, html } from "./dom.js";
import { apart, asYears, joined, say } from "./phrases.js";
import { worthAsking } from "./reasons.js";
import { hintFor } from "./rules.js";

const [MOST_IN_VIEW, BEFORE_FOLD] = [16, 12];

/** @type {(field: Field, enter: (value: Value) => void) => [Element[], Update]} */
function levelControl({ place, levels, has_buttons, gap }, enter) {
  const options = [...levels, ...(gap ? [{ code: null, text: gap }] : [])];
  const chosen = (/** @type {Value[]} */ values) =>
    options.findIndex((x) => x.code === values[place]);
  const names = options.map(({ text }) => text);
  if (has_buttons) {
    const group = html("div", { role: "group", class: "buttons" });
    /** @type {Update} */
    const update = ({ values, asked }) => {
      // A second click clears a button.
      const choose = (/** @type {number} */ n) =>
        enter(n === chosen(asked.values) ? undefined : options[n].code);
      buttons(group, names, chosen(values), choose);
    };
    return [[group], update];
  }
  const list = html("select", {}, ...["", ...names].map((name) => html("option", {}, name)));
  list.onchange = () => enter(options[list.selectedIndex - 1]?.code);
  return [
    [list],
    ({ values }) => {
      list.selectedIndex = chosen(values) + 1;
    },
  ];
}

/** @type {(field: Field, enter: (value: Value) => void) => [Element[], Update]} */
function numberControl({ place, range, gap }, enter) {
  const { is_date } = covariates[place];
  const box = is_date ? html("input", { type: "date" }) : numberBox(!range || range.floor < 0);
  const tick = html("input", { type: "checkbox" });
  const read = () => (is_date && box.value ? asYears(box.valueAsNumber) : readNumber(box.value));
  box.oninput = () => enter(read());
  tick.onchange = () => {
    box.value = "";
    enter(tick.checked ? null : undefined);
  };
  const controls = gap ? [box, html("label", { class: "tick" }, tick, gap)] : [box];
  return [
    controls,
    ({ values }) => {
      tick.checked = values[place] === null;
    },
  ];
}

/** Under a name: what is amiss, where the value came from, or what it probably is.
 * @type {(field: Field, sheet: Sheet) => void} */
function annotate(field, sheet) {
  const [id, sources] = [`value-${field.place}`, sheet.filled.get(field.place)];
  const names = sources?.map((place) => apart(fieldOf.get(place)?.name ?? ""));
  const note = names
    ? say("filled_in", { names: joined(names) })
    : hintFor(field, sheet.isStopped ? [] : sheet.values);
  setNote(
    id,
    sheet.stops.some(({ places }) => places.includes(field.place)),
    note,
    names ? "filled" : "",
  );
}

/** @type {(id: string, isWrong: boolean, text: string, kind?: string) => void} */
function setNote(id, isWrong, text, kind = "") {
  const [note, wanted] = [byId(`${id}-note`), isWrong ? say("check") : text];
  if (note.textContent === wanted) return;
  [note.textContent, note.className] = [wanted, isWrong ? "check" : kind];
  byId(id).setAttribute("aria-invalid", String(isWrong));
}

/** @type {(sheet: Sheet) => string} */
function guidance(sheet) {
  if (sheet.isStopped) return say("check_marked");
  const next = worthAsking(sheet);
  if (next) return say("ask_next", { name: apart(next.name) });
  return say(
    page.fields.some(({ place }) => sheet.values[place] === undefined) ? "ask_none" : "ask_done",
  );
}

/** @type {(enter: (place: number, value: Value) => void, change: Change) => Update} */
export function makeForm(enter, change) {
  const isFolded = page.fields.length > MOST_IN_VIEW;
  byId("more").hidden = !isFolded;
  byId("more-title").textContent = say("more_values", { count: page.fields.length - BEFORE_FOLD });
  const asksAge = page.by_age && !page.has_one_start;
  if (asksAge) {
    const box = numberBox();
    box.oninput = () => {
      const age = readNumber(box.value);
      change({ start: age === undefined ? null : momentOf(age, page.units[0]) });
    };
    byId("fields").append(row("age", page.age_title, box));
  }
  const updates = page.fields.map((field, n) => {
    const make = field.levels.length ? levelControl : numberControl;
    const [controls, update] = make(field, (value) => enter(field.place, value));
    const own = row(`value-${field.place}`, field.heading, ...controls);
    if (field.about) own.append(html("small", { class: "about", dir: "auto" }, field.about));
    byId(isFolded && n >= BEFORE_FOLD ? "more" : "fields").append(own);
    return update;
  });
  return (sheet) => {
    byId("guidance").textContent = guidance(sheet);
    for (const update of updates) update(sheet);
    for (const field of page.fields) annotate(field, sheet);
    const note = sheet.asked.start ? "" : say("age_if_empty", { start: sheet.start.name });
    if (asksAge) setNote("age", sheet.isStartBeyond, note);
  };
}
