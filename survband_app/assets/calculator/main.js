// Keeps what has been asked, and draws the answer after each change. Nothing is sent or stored.

import { benefitChart, curveChart } from "./chart.js";
import { makeControls } from "./controls.js";
import { formula, page } from "./data.js";
import { buttons, byId, paragraph } from "./dom.js";
import { makeForm } from "./form.js";
import { armDetails } from "./gains.js";
import { iconArrays } from "./icons.js";
import { named, say } from "./phrases.js";
import { predict } from "./predict.js";
import { noValues, shareOf, sheetOf } from "./sheet.js";
import { byTime, whyTable } from "./tables.js";
import { caveats, context, headline, inBrief, stopLines, warnings } from "./words.js";

const NARROWEST = 240;
const IS_LARGE = formula.features.length * formula.stand_ins.length > 5000;
const PAUSE = 150;
const DISPLAYS = ["curve", "icons", "table"];
// In pixels, what A4 and US Letter both hold within their margins.
const [PAPER_WIDTH, PAPER_HEIGHT] = [700, 940];

/** @type {Asked} */
const asked = {
  values: noValues(),
  confirmed: new Set(),
  time: null,
  start: null,
  cause: page.cause,
  display: 0,
};
let shown = sheetOf(asked);
let whyTimer = 0;

/** @type {Change} */
function change(changes) {
  shown = sheetOf(Object.assign(asked, changes));
  draw();
}

/** @type {(place: number, value: Value) => void} */
function enter(place, value) {
  const kept = [...asked.confirmed].filter((places) => !places.split(",").includes(String(place)));
  change({
    values: asked.values.map((x, j) => (j === place ? value : x)),
    confirmed: new Set(kept),
  });
}

const updates = [makeForm(enter, change), makeControls(change)];

/** @type {(lines: string[], kind?: string) => Element[]} */
const paragraphs = (lines, kind) => lines.filter(Boolean).map((line) => paragraph(line, kind));

function draw() {
  // Read before anything is written, so that the page is laid out only once.
  const width = Math.max(byId("answer").clientWidth, NARROWEST);
  for (const update of updates) update(shown);
  byId("brief").replaceChildren(paragraph(inBrief(shown)));
  byId("words").replaceChildren(
    paragraph(headline(shown), "headline"),
    ...paragraphs(stopLines(shown), "line stop"),
    ...paragraphs([...armDetails(shown), context(shown)]),
    ...paragraphs(warnings(shown), "line"),
  );
  byId("confirm").hidden =
    !shown.isStopped || shown.isStartBeyond || shown.stops.some((x) => !x.rule);
  const known = page.fields.filter(({ place }) => shown.values[place] !== undefined);
  byId("entered").textContent = known.map(({ place }) => named(place, shown.values)).join("; ");
  document.body.classList.toggle("stopped", shown.isStopped);
  if (!shown.isStopped) drawPictures(width);
}

/** @type {(width: number) => void} */
function drawPictures(width) {
  const titles = DISPLAYS.map((name) => say(`show_${name}`));
  buttons(byId("displays"), titles, asked.display, (display) => change({ display }));
  const note = shareOf(shown, shown.outlook) ? say("about_limits", { time: shown.at.name }) : "";
  const pictures = [
    () => [...curveChart(shown, width), ...paragraphs([note], "note")],
    () => iconArrays(shown),
    () => [byTime(shown), paragraph(say("about_rows"), "note")],
  ];
  const isOnPaper = document.body.classList.contains("paper");
  for (const [n, name] of DISPLAYS.entries()) {
    byId(name).replaceChildren(...(isOnPaper || n === asked.display ? pictures[n]() : []));
  }
  byId("caveats").replaceChildren(...paragraphs(caveats(shown)));
  drawWhy(IS_LARGE && !isOnPaper);
  const chart = benefitChart(shown, width);
  const above = say("above_zero", { phrase: shown.state.phrase, arm: shown.arms[0]?.name ?? "" });
  byId("benefit-section").hidden = !chart.length;
  byId("benefit").replaceChildren(paragraph(above), ...chart);
}

/** A large model's reasons follow its answer, so that typing need not wait for them.
 * @type {(later: boolean) => void} */
function drawWhy(later) {
  clearTimeout(whyTimer);
  byId("why").setAttribute("aria-busy", String(later));
  if (later) whyTimer = setTimeout(drawWhy, PAUSE, false);
  else byId("why").replaceChildren(...whyTable(shown));
}

byId("confirm").onclick = () => {
  change({ confirmed: new Set([...asked.confirmed, ...shown.stops.map((x) => String(x.places))]) });
  byId("words").focus();
};
byId("form").onsubmit = (event) => event.preventDefault();
byId("form").onreset = () => {
  const start = page.by_age ? null : asked.start;
  change({ values: noValues(), confirmed: new Set(), start });
};
byId("print").onclick = () => print();
// A phone's keyboard and address bar change only the height.
let windowWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== windowWidth) draw();
  windowWidth = innerWidth;
});

// The sheet is laid out at the paper's width, and then made as small as it takes to fit on one.
addEventListener("beforeprint", () => {
  const { classList, style } = document.body;
  classList.add("paper");
  for (let zoom = 1; zoom > 0.3; zoom -= 0.04) {
    [style.width, style.zoom] = [`${PAPER_WIDTH / zoom}px`, String(zoom)];
    if (!shown.isStopped) drawPictures(byId("curve").clientWidth);
    if (zoom * document.body.offsetHeight <= PAPER_HEIGHT) break;
  }
});
addEventListener("afterprint", () => {
  document.body.classList.remove("paper");
  document.body.style.cssText = "";
  draw();
});

Object.assign(window, { survband: { predict } });
document.body.classList.remove("waiting");
draw();
