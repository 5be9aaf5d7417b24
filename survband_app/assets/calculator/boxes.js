// A named row of the form, and the boxes in which numbers are typed.

import { html } from "./dom.js";
import { figure } from "./phrases.js";

/** Undefined for an empty box, and NaN for what is not plainly one number: 1,200 may be 1.2.
 * @type {(text: string) => number | undefined} */
export function readNumber(text) {
  const plain = text.trim().normalize("NFKC").replace("−", "-");
  if (!plain) return undefined;
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(plain)) return NaN;
  const isNumber = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d\d?)?$/i.test(plain);
  return isNumber ? Number(plain.replace(",", ".")) : NaN;
}

/** @type {(count: number, unit: Unit) => Moment} */
export const momentOf = (count, unit) => ({
  time: Number((count * unit.length).toPrecision(12)),
  name: (count === 1 ? unit.one : unit.many).replace("#", figure(count)),
});

/** @type {(id: string, title: string, ...controls: Element[]) => HTMLElement} */
export function row(id, title, ...controls) {
  const name = html("label", { for: id, id: `${id}-name`, dir: "auto" }, title);
  const note = html("small", { id: `${id}-note` });
  controls[0].id = id;
  controls[0].setAttribute("aria-labelledby", name.id);
  controls[0].setAttribute("aria-describedby", note.id);
  return html("div", { class: "field" }, html("div", {}, name, note), html("div", {}, ...controls));
}

export const numberBox = (isSigned = false) =>
  html("input", {
    type: "text",
    inputmode: isSigned ? "text" : "decimal",
    autocomplete: "off",
    spellcheck: "false",
  });
