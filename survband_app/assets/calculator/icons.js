// A hundred patients, by what becomes of them. Those who are not sure lie between the limits.

import { armColour } from "./chart.js";
import { page } from "./data.js";
import { html, paragraph, svg } from "./dom.js";
import { answered } from "./gains.js";
import { between, capital, countOf, say, when } from "./phrases.js";
import { gainOf, sharesOf } from "./sheet.js";

const HARMED = "#7A1F5C";
const PERSON = "m10,2a4.5,4.5 0 1 0 .01,0zm-8.5,22v-5a7,7 0 0 1 7,-7h3a7,7 0 0 1 7,7v5z";

/** One array for the patient, or one for each arm that has a number.
 * @type {(sheet: Sheet) => Element[]} */
export function iconArrays(sheet) {
  const found = sheet.arms.length
    ? answered(sheet).map(([arm, share]) => inArm(sheet, arm, share))
    : [sharesOf(sheet, sheet.outlook)].filter((x) => x.length).map((x) => byState(sheet, x));
  return found.length ? found : [paragraph(say("no_icons", { when: when(sheet) }))];
}

const keyText = (/** @type {Share} */ share) =>
  say("key", { count: countOf(share), phrase: share.state.phrase, limits: between(share, true) });

/** @type {(count: number, sure: number, colour: string) => Icons[]} */
const sureFirst = (count, sure, colour) => [
  { count: sure, colour, isSure: true },
  { count: count - sure, colour, isSure: false },
];

/** @type {(sheet: Sheet, shares: Share[]) => Element} */
function byState(sheet, shares) {
  const groups = shares.flatMap(({ lower, count, state }, n) => {
    const own = sureFirst(count, Math.min(Math.round(100 * lower), count, 99), state.colour);
    // The uncertain ones of two neighbouring states stand together.
    return n % 2 ? own.reverse() : own;
  });
  const keys = shares.map((own) =>
    key([{ count: 1, colour: own.state.colour, isSure: true }], keyText(own)),
  );
  const pale = groups.filter((group) => group.count && !group.isSure);
  if (pale.length) keys.push(key(pale.slice(0, 2), say("pale")));
  return hundred(`${capital(when(sheet))}:`, groups, keys);
}

/** Those who would be spared in the reference arm too, the difference, and the rest.
 * @type {(sheet: Sheet, arm: Arm, share: Share) => Element} */
function inArm(sheet, arm, share) {
  const { points, lower, upper } = gainOf(sheet, arm) ?? { points: 0, lower: 0, upper: 0 };
  const [spared, extra] = page.competing ? [100 - share.count, -points] : [share.count, points];
  const [size, sure] = [
    Math.abs(extra),
    lower * upper > 0 ? Math.min(Math.abs(lower), Math.abs(upper)) : 0,
  ];
  const changed = sureFirst(size, sure, extra > 0 ? armColour(sheet, arm) : HARMED);
  const well = { count: spared - Math.max(extra, 0), colour: page.states[0].colour, isSure: true };
  const { colour } = page.competing ? sheet.state : page.states[1];
  const ill = { count: 100 - well.count - size, colour, isSure: true };
  const keys = [key([{ ...(page.competing ? ill : well), count: 1 }], keyText(share))];
  if (size) {
    const text = say(points > 0 ? "key_more" : "key_fewer", { size, arm: sheet.arms[0].name });
    keys.push(key(changed, text + (sure < size ? say("key_doubt") : "")));
  }
  const title = say("arm_icons", { arm: capital(arm.name), when: when(sheet) });
  return hundred(title, [well, ...(extra > 0 ? changed : changed.reverse()), ill], keys);
}

/** In rows of ten.
 * @type {(groups: Icons[], attributes: Attributes) => Element} */
function people(groups, attributes) {
  let n = 0;
  const paths = groups.map(({ count, colour, isSure }) => {
    let d = "";
    for (const end = n + count; n < end; n++)
      d += `M${(n % 10) * 24},${Math.floor(n / 10) * 26}${PERSON}`;
    return svg("path", { d, color: colour, class: isSure ? "person" : "person unsure" });
  });
  return svg("svg", { ...attributes, "aria-hidden": "true" }, ...paths);
}

/** @type {(groups: Icons[], text: string) => Element} */
function key(groups, text) {
  const ones = groups.filter(({ count }) => count).map((group) => ({ ...group, count: 1 }));
  return html("div", { class: "key" }, people(ones, { viewBox: "0 0 46 26" }), paragraph(text));
}

/** @type {(title: string, groups: Icons[], keys: Element[]) => Element} */
const hundred = (title, groups, keys) =>
  html(
    "div",
    { class: "hundred" },
    people(groups, { viewBox: "0 0 238 262" }),
    html("div", {}, paragraph(title), ...keys),
  );
