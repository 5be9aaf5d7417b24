// The time, the start and the event that the answer is about.

import { momentOf, numberBox, readNumber, row } from "./boxes.js";
import { page } from "./data.js";
import { buttons, byId, html } from "./dom.js";
import { say } from "./phrases.js";
import { canStartAt } from "./sheet.js";

/** A box for a time, with its unit. What cannot be used stays in it, above the reason.
 * @type {(id: string, choose: (moment: Moment) => string) => void} */
function typedTime(id, choose) {
  const [box, problem] = [numberBox(), html("p", { class: "check", role: "alert" })];
  const units = html(
    "select",
    { "aria-label": say("unit") },
    ...page.units.map((x) => html("option", {}, x.name)),
  );
  box.onchange = units.onchange = () => {
    const count = readNumber(box.value);
    if (count === undefined) problem.textContent = "";
    else
      problem.textContent =
        count > 0 ? choose(momentOf(count, page.units[units.selectedIndex])) : say("not_a_time");
  };
  byId(id).append(
    row(`${id}-typed`, say(id), box, ...(page.units[0].name ? [units] : [])),
    problem,
  );
}

/** A new start keeps the time while it can: alive at 5 years, now that 2 have passed.
 * @type {(change: Change) => Update} */
export function makeControls(change) {
  let start = page.starts[0];
  typedTime("other_time", (time) => {
    if (time.time <= start.time) return say("time_too_early", { start: start.name });
    change({ time });
    return "";
  });
  typedTime("other_start", (moment) => {
    if (!canStartAt(moment.time)) return page.start_beyond;
    change({ start: moment });
    return "";
  });
  const events = page.states.slice(1);
  byId("other_start").hidden = page.by_age || page.has_one_start;
  byId("closer").hidden = !page.competing;
  byId("start-about").textContent = say("start_about", { well: page.well });
  const names = (/** @type {Moment[]} */ moments) => moments.map(({ name }) => name);
  return (sheet) => {
    const { moments, at, state } = sheet;
    start = sheet.start;
    byId("start-title").textContent = start.time
      ? say("from_start", { start: start.name })
      : say("already");
    buttons(byId("times"), names(moments), moments.indexOf(at), (n) =>
      change({ time: moments[n] }),
    );
    buttons(byId("starts"), names(page.starts), page.starts.indexOf(start), (n) =>
      change({ start: page.starts[n] }),
    );
    const titles = events.map(({ title }) => title);
    buttons(byId("causes"), titles, events.indexOf(state), (n) =>
      change({ cause: events[n].cause }),
    );
  };
}
