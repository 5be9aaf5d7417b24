// A sheet in words.

import { fieldOf, page } from "./data.js";
import { armLines, armsHeadline, armsInBrief } from "./gains.js";
import {
  about,
  apart,
  between,
  capital,
  countOf,
  doing,
  joined,
  named,
  say,
  soFar,
  when,
  whom,
} from "./phrases.js";
import { countsOf, lacksOverlap, shareOf, sharesOf } from "./sheet.js";

const MOST_IN_A_SENTENCE = 3;

/** @type {(sheet: Sheet) => string} */
export function headline(sheet) {
  if (sheet.isStopped) {
    const count = new Set(sheet.stops.flatMap((x) => x.places)).size + Number(sheet.isStartBeyond);
    return say(count === 1 ? "check_value" : "check_values");
  }
  const said =
    armsHeadline(sheet) || answerAt(sheet, sheet.at, say("of_100", { whom: whom(sheet) }));
  if (said) return said;
  const earlier = sheet.moments.map((at) => answerAt(sheet, at, say("of_100_earlier")));
  const lacking = say("too_few", { whom: whom(sheet), time: sheet.at.name });
  return [lacking, ...(sheet.arms.length ? [] : earlier.filter(Boolean).slice(-1))].join(" ");
}

/** @type {(sheet: Sheet, at: Moment, opening: string) => string} */
function answerAt(sheet, at, opening) {
  const [none, ...events] = sharesOf(sheet, sheet.outlook, at.time);
  if (!none) return "";
  const slots = { opening, when: when(sheet, at) };
  if (!page.competing) {
    return say("answer", {
      ...slots,
      doing: doing(about(none), none.state),
      limits: between(none),
    });
  }
  const isMany = events.length > MOST_IN_A_SENTENCE;
  const shown = [...events.filter(({ state }) => !isMany || state === sheet.state), none];
  const parts = shown.map((own, n) => {
    const count = n ? countOf(own) : about(own);
    return say("share", { doing: doing(count, own.state), limits: between(own, true) });
  });
  return say(isMany ? "answer_of_many" : "answer_competing", { ...slots, shares: joined(parts) });
}

/** For where there are only two short lines.
 * @type {(sheet: Sheet) => string} */
export function inBrief(sheet) {
  if (sheet.isStopped) return say("brief_stopped", { reason: stopLines(sheet)[0] });
  const mark = warnings(sheet).length ? say("see_warning") : "";
  const [arms, own] = [armsInBrief(sheet), shareOf(sheet, sheet.outlook)];
  if (arms) return arms + mark;
  if (!own) return say("brief_too_few", { time: sheet.at.name });
  const slots = {
    count: capital(about(own)),
    phrase: own.state.phrase,
    limits: between(own, true),
  };
  return say(sheet.isEmpty ? "brief_cohort" : "brief", { ...slots, when: when(sheet) }) + mark;
}

/** @type {(clash: Clash, values: Value[]) => string} */
function clashText({ places, rule, stops }, values) {
  const [field, value] = [fieldOf.get(places[0]), values[places[0]] ?? NaN];
  const names = places.map((place) => named(place, values));
  if (!rule) {
    if (!field?.range || Number.isNaN(value))
      return say("unreadable", { name: apart(field?.name ?? "") });
    const [least, most] = field.range.texts;
    const slots = {
      named: names[0],
      least,
      most,
      instead: value > field.range.most ? most : least,
    };
    return say(stops ? "impossible" : "beyond", slots);
  }
  if (rule.when[0].above_place !== undefined)
    return say("out_of_order", { first: names[0], last: names[1] });
  const parts = rule.when.map((x, n) =>
    x.among ? names[n] : say(x.above === undefined ? "or_less" : "or_more", { named: names[n] }),
  );
  const slots = { first: joined(parts.slice(0, -1)), last: parts[parts.length - 1] };
  return say(rule.stops ? "hardly_any" : "few", slots);
}

/** Each reason why there is no answer.
 * @type {(sheet: Sheet) => string[]} */
export function stopLines(sheet) {
  const lines = sheet.stops.map((clash) => clashText(clash, sheet.values));
  return sheet.isStartBeyond ? [page.start_beyond, ...lines] : lines;
}

/** The lines that must stand beside the answer.
 * @type {(sheet: Sheet) => string[]} */
export function warnings(sheet) {
  if (sheet.isStopped) return [];
  const unusual = sheet.clashes.map((clash) => clashText(clash, sheet.values)).join(" ");
  const outlooks = [
    sheet.outlook,
    ...sheet.arms.filter((x) => !lacksOverlap(x)).map((x) => x.outlook),
  ];
  const flag = Object.keys(page.flags).find((own) =>
    outlooks.some((x) => x.subject.flags.has(own)),
  );
  const lines = [
    ...armLines(sheet),
    unusual && say("unusual", { unusual }),
    page.flags[flag ?? ""],
  ];
  return [...lines, ...page.cautions].filter(Boolean);
}

const countKnown = (/** @type {Sheet} */ sheet) =>
  sheet.values.filter((x) => x !== undefined).length;

/** The whole cohort's answer, and whom this one is for.
 * @type {(sheet: Sheet) => string} */
export function context(sheet) {
  if (sheet.isStopped) return say("correct");
  if (sheet.isEmpty) return say("nothing_entered");
  const [known, unknown] = [countKnown(sheet), page.fields.length - countKnown(sheet)];
  const slots = {
    known: say(known === 1 ? "one_value" : "values", { count: known }),
    rest: say(unknown === 1 ? "one_other" : "others", { count: unknown }),
  };
  return [sheet.arms.length ? "" : wholeCohort(sheet), unknown ? say("averaged", slots) : ""]
    .join(" ")
    .trim();
}

/** @type {(sheet: Sheet) => string} */
function wholeCohort(sheet) {
  const [[none, ...events], own] = [
    countsOf(sheet, sheet.everyone),
    shareOf(sheet, sheet.everyone),
  ];
  if (!own) return say("cohort_too_few");
  if (events.length > MOST_IN_A_SENTENCE) {
    return say("cohort_of_many", { count: about(own), phrase: own.state.phrase });
  }
  const [first, ...others] = page.competing ? [...events, none] : [none];
  return say("cohort", { counts: joined([about(first), ...others.map(countOf)]) });
}

/** @type {(sheet: Sheet) => string[]} */
export function caveats(sheet) {
  const partly = !sheet.isEmpty && countKnown(sheet) < page.fields.length ? [say("partly")] : [];
  const later = sheet.start.time ? [say("later", { so_far: soFar(sheet) })] : [];
  return [page.caveats[0], ...partly, ...later, ...page.caveats.slice(1)];
}

/** What the reasons account for, or why there are none.
 * @type {(sheet: Sheet) => string} */
export function fromCohort(sheet) {
  const [usual, own] = [sheet.everyone, sheet.outlook].map((outlook) => shareOf(sheet, outlook));
  if (sheet.isEmpty) return say("why_empty");
  if (!(usual && own)) return say("why_too_few", { time: sheet.at.name });
  const arm = sheet.arms.length ? ` ${sheet.arms[0].name}` : "";
  return say("why", {
    usual: about(usual),
    own: about(own),
    phrase: own.state.phrase,
    when: when(sheet),
    arm,
  });
}
