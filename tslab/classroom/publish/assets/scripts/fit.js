// Fits every slide to 1280 by 720. This is done in the browser, because only it knows the widths of its fonts.

// Text in pixels, and pictures against their size in the notebook. The first pair that fits is taken.
const SIZES = [[28, 1.5], [26, 1.4], [26, 1.25], [24, 1.25], [24, 1.15], [22, 1.15], [22, 1.05], [21, 1], [20, 0.95], [20, 0.85]];
// For what cannot be split: one tall picture or explorer.
const LAST_RESORT = [[19, 0.8], [18, 0.75], [18, 0.7], [17, 0.65], [17, 0.6], [16, 0.5]];
const BESIDE_A_TABLE = [[26, 1.25], [24, 1.25], [22, 1.4], [22, 1.25], [22, 1.1], [21, 1], [20, 1.1], [20, 0.95], [19, 1], [18, 1], [18, 0.85]];
const FEW_ROWS = 9, MOST_AIRY_ROWS = 15;
const NARROWEST_TEXT = 340;
const WIDE = "table, math";
const WHOLE = ".explorer, .tslab-still, .tslab-pairs, p, li, tr, .line, img, h2, h3, h4, h5, summary";

const all = (root, selector) => [...root.querySelectorAll(selector)];
const box = (element) => element.getBoundingClientRect();
const bodyOf = (slide) => slide.querySelector(".body");

function prepare(slide) {
  const first = slide.querySelector(".cell").firstElementChild;
  if (first?.matches("h1, h2, h3, h4")) slide.querySelector("header").append(first);
  for (const picture of all(slide, ".body img")) {
    if (!picture.hasAttribute("width")) picture.width = Math.min(picture.naturalWidth, 760);
    picture.style.setProperty("--width", `${parseInt(picture.getAttribute("width"))}px`);
  }
  for (const picture of all(slide, ".body .tslab-still > img")) {
    // A strip of several panels needs the whole width, unless a table must stand beside it.
    const isStrip = picture.naturalWidth > 2.4 * picture.naturalHeight && !picture.parentElement.querySelector("table");
    picture.parentElement.classList.add(isStrip ? "strip" : "row");
  }
  for (const table of all(slide, ".body .tslab-table table")) table.classList.toggle("dense", table.rows.length > MOST_AIRY_ROWS);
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
    const hasContent = part.matches("table") ? part.querySelector("td") : part.textContent.trim() || part.querySelector("img");
    if (!hasContent && !part.closest(".tslab-still")) part.remove();
  }
}

// Shrinks each table or formula that is wider than its cell. Returns the smallest factor used.
function narrow(slide) {
  const wide = all(slide, `.body :is(${WIDE})`);
  for (const part of wide) part.style.zoom = "";
  const factors = wide.map((part) => {
    const holder = part.closest(".row, li, .cell");
    const room = box(holder).width * (holder.matches(".row") && part.closest(".tslab-beside") ? 0.66 : 1);
    return Math.min(1, (room + 0.5) / Math.max(box(part).width, part.scrollWidth, 1));
  });
  wide.forEach((part, k) => factors[k] < 1 && (part.style.zoom = factors[k] * 0.98));
  return Math.min(1, ...factors);
}

function overflows(slide) {
  const body = bodyOf(slide);
  return body.scrollHeight > body.clientHeight + 1 || body.scrollWidth > body.clientWidth + 1;
}

// Lays the slide out at one size, with the cell `aside` on the right, and tells whether it fits.
function attempt(slide, [text, picture], aside = null) {
  const cells = all(slide, ".cell");
  slide.style.cssText = `--text: ${text}px; --picture: ${picture}; --rows: ${cells.length}`;
  slide.classList.toggle("beside", !!aside);
  for (const cell of cells) cell.classList.toggle("aside", cell === aside);
  const factor = narrow(slide);
  const cramped = aside && (factor < 1 || box(cells.find((cell) => cell !== aside)).width < NARROWEST_TEXT);
  return !cramped && !overflows(slide);
}

// A picture squeezed by the table beside it, a wrapped line of code or a shrunken formula is better served by smaller text.
function isBalanced(slide) {
  const pictures = all(slide, ".row > img");
  const squeezed = pictures.some((picture) => box(picture).width < 1.05 * Math.min(picture.getAttribute("width"), 700));
  const wrapped = all(slide, ".body .line").some((line) => box(line).height > 2 * parseFloat(getComputedStyle(line).fontSize));
  return !squeezed && !wrapped && !all(slide, ".body [style*=zoom]").length;
}

function fits(slide, sizes) {
  const cells = all(slide, ".cell");
  const figure = cells.length > 1 && cells.findLast((cell) => cell.querySelector(":scope > img, .tslab-table, .dataframe") && !cell.querySelector(".tslab-still"));
  const works = (size) => attempt(slide, size) || (figure && attempt(slide, size, figure));
  const found = sizes.find((size) => works(size) && (size[0] <= 20 || isBalanced(slide)));
  if (found && slide.querySelector(".body img")) {
    // Text sets the height of many slides, and then the picture can be larger for nothing.
    [1.5, 1.35, 1.2, 1.1, 1, 0.9].some((picture) => picture > found[1] && works([found[0], picture])) || works(found);
  }
  return !!found;
}

// A step table gets its plot beside it if there is room, and the lines around a long one move under that plot.
function fitsWithCompanion(slide) {
  const plot = slide.querySelector(".companion");
  if (!plot) return false;
  plot.remove();
  const body = bodyOf(slide), without = body.cloneNode(true), table = body.querySelector(".tslab-table");
  const picture = plot.querySelector("img");
  if (!table || picture.naturalWidth > 2 * picture.naturalHeight) return false; // panels side by side are too wide
  body.append(plot);
  plot.dataset.step = table.closest(".cell").dataset.step;
  const report = table.parentElement;
  const isLong = all(table, "tr").length > FEW_ROWS;
  if (isLong && all(report, "table").length === 1) {
    report.querySelector(".tslab-heading:first-child")?.remove(); // the plot has a title
    plot.appendChild(report.cloneNode()).append(...[...report.children].filter((block) => block !== table));
  }
  if (BESIDE_A_TABLE.some((size) => (isLong || size[0] >= 22) && attempt(slide, size, plot))) return true;
  body.replaceWith(without);
  return false;
}

// The element before which to cut: near an even share of the height, and between cells if possible.
function placeToCut(slide) {
  attempt(slide, SIZES[6]);
  const body = bodyOf(slide), room = body.clientHeight, top = box(body).top;
  const parts = all(body, WHOLE).filter((part) => !part.parentElement.closest(`${WHOLE}, thead`));
  const share = body.scrollHeight / Math.max(2, Math.ceil(body.scrollHeight / room));
  const cost = (part, before) => {
    const height = box(part).top - top;
    const shared = (selector) => part.closest(selector)?.contains(before) && box(part.closest(selector)).height < room;
    const leadsIn = before.matches("h2, h3, h4, h5, .tslab-heading") || /:\s*$/.test(before.textContent) || part.querySelector(":scope > .display:first-child");
    const unfit = height > room || height < room / 5;
    return Math.abs(height - share) + 1000 * unfit + 60 * !!shared(".cell") + 400 * !!shared("table, pre") + 200 * !!leadsIn;
  };
  const costs = parts.slice(1).map((part, k) => cost(part, parts[k]));
  return costs.length ? parts[1 + costs.indexOf(Math.min(...costs))] : null;
}

function split(slide, first) {
  const next = slide.cloneNode(true), rest = new Range();
  const head = first.closest("table")?.tHead, list = first.closest("ol");
  const number = list && list.start + [...list.children].indexOf(first);
  rest.selectNodeContents(bodyOf(slide));
  rest.setStartBefore(first);
  bodyOf(next).replaceChildren(rest.extractContents());
  if (head) first.closest("table").prepend(head.cloneNode(true));
  if (list) first.closest("ol").start = number;
  const heading = next.querySelector("header > *");
  if (heading && !heading.querySelector("small")) heading.insertAdjacentHTML("beforeend", " <small>(continued)</small>");
  next.dataset.continued = "";
  slide.after(next);
  [slide, next].forEach(dropEmptyCells);
  return next;
}

function fit(slide) {
  if (fitsWithCompanion(slide) || fits(slide, SIZES)) return;
  // Words belong with their explorer, picture or table, even if both must be a little smaller.
  if (slide.querySelector(".body :is(img, .tslab-table)") && fits(slide, LAST_RESORT.slice(0, 3))) return;
  const first = placeToCut(slide);
  if (first) return [slide, split(slide, first)].forEach(fit);
  if (fits(slide, LAST_RESORT)) return;
  for (let zoom = 0.95; overflows(slide) && zoom > 0.05; zoom *= 0.93) {
    for (const cell of all(slide, ".cell")) cell.style.zoom = zoom;
  }
}

function fitAll() {
  for (const slide of all(document, ".slide")) {
    prepare(slide);
    fit(slide);
  }
}
