// The only way in which anything reaches the page. A string is always text.

import { STRESS } from "./phrases.js";

/** @type {<E extends Element>(element: E, attributes: Attributes, children: Child[]) => E} */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) {
    if (typeof child !== "string") element.append(child);
    else if (children.length === 1) element.textContent = child;
    else element.append(document.createTextNode(child));
  }
  return element;
}

/** @type {<T extends keyof HTMLElementTagNameMap>(tag: T, attributes?: Attributes, ...children: Child[])
 *   => HTMLElementTagNameMap[T]} */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => Element} */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const byId = (/** @type {string} */ id) =>
  /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(text: string, kind?: string) => HTMLElement} */
export function paragraph(text, kind = "") {
  const pieces = text.split(STRESS).map((piece, n) => (n % 2 ? html("strong", {}, piece) : piece));
  return html("p", { class: kind }, ...pieces);
}

/** Buttons of which one is pressed. They are kept if their names are, and so is the focus.
 * @type {(group: HTMLElement, names: string[], chosen: number, choose: (n: number) => void) => void} */
export function buttons(group, names, chosen, choose) {
  const focused = group.contains(document.activeElement) && document.activeElement?.textContent;
  if (group.dataset.names !== JSON.stringify(names)) {
    group.dataset.names = JSON.stringify(names);
    group.replaceChildren(
      ...names.map((name) => html("button", { type: "button", dir: "auto" }, name)),
    );
  }
  group.querySelectorAll("button").forEach((button, n) => {
    button.setAttribute("aria-pressed", String(n === chosen));
    button.onclick = () => choose(n);
    if (names[n] === focused && !group.contains(document.activeElement)) button.focus();
  });
}
