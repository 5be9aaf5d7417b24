// The formula and the page's own part of it. docs/formula.md explains both.

/** @type {Formula} */
export const formula = JSON.parse(document.getElementById("survband-formula")?.textContent ?? "");
export const { covariates, page } = formula;
export const fieldOf = new Map(page.fields.map((field) => [field.place, field]));
