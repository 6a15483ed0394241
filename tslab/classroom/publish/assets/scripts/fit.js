// Fits every slide to 1280 by 720. This is done in the browser, because only it knows the widths of its fonts.

import { wrapFormulas } from "./formulas.js";
import { all, make, say } from "./page.js";
import { workingFor } from "./working.js";

// Text in pixels, and the least size of a picture. The first pair that fits is taken.
const SIZES = [
  [28, 1.5],
  [26, 1.4],
  [24, 1.3],
  [22, 1.2],
  [22, 1.05],
  [21, 1],
  [20, 0.95],
  [20, 0.85],
];
// For words that belong with a picture or a table. No text is smaller than this.
const SMALL_SIZES = [...SIZES, [19, 0.8], [18, 0.75], [18, 0.65]];
const FEW_ROWS = 9;
const MOST_AIRY_ROWS = 13;
const NARROWEST_TEXT = 340;
const WHOLE = ".explorer, .chart, .tslab-pairs, p, li, tr, .line, img, h2, h3, h4, h5, summary";

const box = (element) => element.getBoundingClientRect();
const bodyOf = (slide) => slide.querySelector(".body");

function prepare(slide) {
  const first = slide.querySelector(".cell").firstElementChild;
  if (first?.matches("h1, h2, h3, h4")) slide.querySelector("header").append(first);
  for (const picture of all(slide, ".body img")) {
    picture.style.setProperty("--width", `${picture.getAttribute("width") ?? Math.min(picture.naturalWidth, 760)}px`);
  }
  for (const table of all(slide, ".body .tslab-table table"))
    table.classList.toggle("dense", table.rows.length > MOST_AIRY_ROWS);
  for (const code of all(slide, ".body pre")) {
    const holder = code.querySelector("code") ?? code;
    const lines = holder.innerHTML.trimEnd().split("\n");
    const balanced = lines.every((line) => line.split("<span").length === line.split("</span").length);
    if (balanced) holder.innerHTML = lines.map((line) => `<span class="line">${line}</span>`).join("");
  }
  dropEmptyCells(slide);
}

function dropEmptyCells(slide) {
  for (const part of all(slide, ".body :is(.cell, .output, .tslab, .tslab-table, .highlight, pre, table, ul, ol)")) {
    const hasContent = part.matches("table")
      ? part.querySelector("td")
      : part.textContent.trim() || part.querySelector("img, .chart");
    if (!hasContent && !part.closest(".explorer")) part.remove();
  }
}

function overflows(slide) {
  const isOver = (part) => part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1;
  const sticksOut = (part) => box(part).width > box(part.closest(".cell")).width + 1;
  return isOver(bodyOf(slide)) || all(slide, ".body :is(table, math)").some(sticksOut);
}

// Lays the slide out at one size, with the cell `aside` on the right, and tells whether it fits.
// While the text is large, smaller text serves better than a broken formula or a wrapped line of code.
function attempt(slide, [text, picture], aside = null) {
  const cells = all(slide, ".cell");
  slide.style.cssText = `--text: ${text}px; --picture: ${picture}; --rows: ${cells.length}`;
  slide.classList.toggle("beside", !!aside);
  for (const cell of cells) cell.classList.toggle("aside", cell === aside);
  const isBroken = wrapFormulas(bodyOf(slide));
  const isWrapped = all(slide, ".body .line").some(
    (line) => box(line).height > 2 * Number.parseFloat(getComputedStyle(line).fontSize),
  );
  const isCramped = aside && box(cells.find((cell) => cell !== aside)).width < NARROWEST_TEXT;
  return !isCramped && !overflows(slide) && (text <= 22 || !isBroken) && (text <= 20 || !isWrapped);
}

function fits(slide, sizes) {
  const cells = all(slide, ".cell");
  const isFigure = (cell) =>
    cell.querySelector('img, .chart[data-columns="1"], .tslab-table, .dataframe') && !cell.querySelector(".explorer");
  const figure = cells.length > 1 && cells.findLast(isFigure);
  return sizes.some((size) => attempt(slide, size) || (figure && attempt(slide, size, figure)));
}

// The answer to a prediction takes the question's place, if both do not fit beside a good picture.
function fitsWithExplorer(slide) {
  if (!slide.querySelector(".body .explorer")) return false;
  if (fits(slide, SIZES)) return true;
  const [question, explorer, answer, ...more] = all(slide, ".cell");
  const canSwap =
    answer && !more.length && explorer.querySelector(".explorer") && +answer.dataset.step > +explorer.dataset.step;
  const fitsWithout = (cell, size) => {
    cell.hidden = true;
    const works = attempt(slide, size);
    cell.hidden = false;
    return works;
  };
  const swaps = canSwap && SMALL_SIZES.some((size) => fitsWithout(question, size) && fitsWithout(answer, size));
  slide.classList.toggle("swaps", !!swaps);
  return swaps;
}

function fitsWithWorking(slide) {
  return [FEW_ROWS, 6].some((rows) => {
    const working = workingFor(slide, rows);
    if (!working) return false;
    bodyOf(slide).append(working);
    if (SMALL_SIZES.some((size) => attempt(slide, size, working) || attempt(slide, size))) return true;
    working.remove();
    return false;
  });
}

// A step table gets its plot beside it if there is room, and the lines around a long one move to that side.
function fitsWithCompanion(slide) {
  const table = slide.querySelector(".body .tslab > .tslab-table");
  if (!table || slide.querySelector(".body :is(img, .chart)")) return false;
  const report = table.parentElement;
  const blocks = [...report.children];
  const isLong = all(table, "tr").length > FEW_ROWS;
  const hasPlot = !!slide.companion;
  if (!hasPlot && (!isLong || blocks.length < 2 || fits(slide, SIZES))) return false;
  const plot = slide.companion ?? make('<div class="cell companion"></div>');
  slide.companion = null;
  bodyOf(slide).append(plot);
  plot.dataset.step = table.closest(".cell").dataset.step;
  if (isLong && all(report, "table").length === 1) {
    if (hasPlot) report.querySelector(".tslab-heading:first-child")?.remove(); // the plot has a title
    plot.appendChild(report.cloneNode()).append(...[...report.children].filter((block) => block !== table));
  }
  if (SMALL_SIZES.some((size) => (isLong || size[0] >= 22) && attempt(slide, size, plot))) return true;
  report.replaceChildren(...blocks);
  plot.remove();
  return false;
}

// The element before which to cut: near an even share of the height, and between cells if possible.
function placeToCut(slide) {
  attempt(slide, SIZES[4]);
  const body = bodyOf(slide);
  const room = body.clientHeight;
  const parts = all(body, WHOLE).filter((part) => !part.parentElement.closest(`${WHOLE}, thead`) && box(part).height);
  const share = body.scrollHeight / Math.max(2, Math.ceil(body.scrollHeight / room));
  const cost = (part, before) => {
    const height = box(part).top - box(body).top;
    const shared = (selector) => part.closest(selector)?.contains(before) && box(part.closest(selector)).height < room;
    const leadsIn =
      before.matches("h2, h3, h4, h5, .tslab-heading") ||
      /:\s*$/.test(before.textContent) ||
      part.querySelector(":scope > .display:first-child");
    const unfit = height > room || height < room / 5;
    return (
      Math.abs(height - share) + 1000 * unfit + 60 * !!shared(".cell") + 400 * !!shared("table, pre") + 200 * !!leadsIn
    );
  };
  const costs = parts.slice(1).map((part, k) => cost(part, parts[k]));
  return costs.length ? parts[1 + costs.indexOf(Math.min(...costs))] : null;
}

function split(slide, first) {
  const next = slide.cloneNode(true);
  const rest = new Range();
  const [head, list] = [first.closest("table")?.tHead, first.closest("ol")];
  const number = list && list.start + [...list.children].indexOf(first);
  const { unpacked } = first.closest("[data-packed]") ?? {};
  // Cut before all that begins here, so that no empty copy of it stays behind.
  let start = first;
  while (!start.previousElementSibling && !start.parentElement.matches(".body, tbody")) start = start.parentElement;
  rest.selectNodeContents(bodyOf(slide));
  rest.setStartBefore(start);
  bodyOf(next).replaceChildren(rest.extractContents());
  if (unpacked) first.closest("[data-packed]").unpacked = unpacked;
  if (head) first.closest("table").prepend(head.cloneNode(true));
  if (list) first.closest("ol").start = number;
  const heading = next.querySelector("header > *");
  if (heading && !heading.querySelector("small"))
    heading.insertAdjacentHTML("beforeend", ` <small>${say("(continued)")}</small>`);
  next.dataset.continued = "";
  slide.after(next);
  [slide, next].forEach(dropEmptyCells);
  return next;
}

function fit(slide) {
  if (fitsWithWorking(slide)) return;
  const lacksWorking = !!workingFor(slide, FEW_ROWS);
  const sizes = slide.querySelector(".body :is(img, .chart, table, pre)") ? SMALL_SIZES : SIZES;
  if (!lacksWorking && (fitsWithExplorer(slide) || fitsWithCompanion(slide) || fits(slide, sizes))) return;
  const isTooWide = !attempt(slide, SMALL_SIZES.at(-1)) && bodyOf(slide).scrollHeight <= bodyOf(slide).clientHeight + 1;
  const first = !isTooWide && placeToCut(slide);
  if (first) return [slide, split(slide, first)].forEach(fit);
  if (fits(slide, SMALL_SIZES)) return;
  for (let zoom = 0.95; overflows(slide) && zoom > 0.05; zoom *= 0.95) {
    for (const cell of all(slide, ".cell")) cell.style.zoom = zoom;
  }
}

// A control can add a line to its explorer. The slide never grows back, so that it does not flicker under a slider.
function makeRoom({ target }) {
  const slide = target.closest(".explorer")?.closest(".slide");
  if (!slide || !overflows(slide)) return;
  const picture = Number(slide.style.getPropertyValue("--picture"));
  const smaller = SMALL_SIZES.filter((size) => size[1] < picture);
  fits(slide, smaller);
}

export function fitAll() {
  for (const type of ["input", "click"]) document.addEventListener(type, makeRoom);
  for (const slide of all(document, ".slide")) {
    slide.companion = slide.querySelector(".companion");
    slide.companion?.remove();
    prepare(slide);
    fit(slide);
  }
}
