// A page of the book: fitting it to a narrow screen, folding its code, and starting its exercises.

import { lineBeside, prepareTable } from "./cells.js";
import { downloadRows, Exercise } from "./exercises.js";
import { wrapFormulas } from "./formulas.js";
import { all, make, say, unpack } from "./page.js";
import { startRecord } from "./record.js";
import { startPage } from "./start.js";

const SCROLLING = ".tslab-table, .scrolls, pre, .display";
const isPhone = matchMedia("(max-width: 700px)").matches;

// A phone shows no scroll bar, so what runs past the edge says so.
function signScrolling(root) {
  const boxes = all(root, SCROLLING).map((box) => [box, box.scrollWidth > box.clientWidth + 2]);
  for (const [box, isCut] of boxes) {
    if (box.previousElementSibling?.matches(".scroll-sign")) box.previousElementSibling.remove();
    if (isCut) box.before(make(`<span class="scroll-sign">${say("Scroll sideways for more")} →</span>`));
    if (isCut && !box.querySelector("[tabindex], input")) box.tabIndex = 0;
  }
}

// On a phone, a table of sentences reads better with each row as a short list.
function stackSentences(table) {
  const labels = all(table, "th").map((heading) => heading.textContent);
  const cells = all(table, "td");
  if (
    table.querySelector("th math") ||
    labels.length < 3 ||
    cells.filter((cell) => cell.textContent.length > 28).length < table.rows.length / 2
  )
    return;
  table.classList.add("stacked");
  for (const cell of cells) cell.dataset.label = labels[cell.cellIndex];
}

function arrange(root) {
  for (const table of all(root, "table")) {
    stackSentences(table);
    if (table.closest(".tslab-table, .scrolls")) continue;
    table.parentElement.insertBefore(make('<div class="scrolls"></div>'), table).append(table);
  }
  for (const holder of all(root, ".tslab-table[data-packed]")) {
    prepareTable(holder);
    lineBeside(holder);
  }
  wrapFormulas(root);
  signScrolling(root);
}

function startFolds(main) {
  const shown = document.querySelector("#show-code");
  const fold = () => {
    for (const code of all(main, "details.code")) code.open = shown.checked;
  };
  if (shown) {
    shown.checked = !isPhone;
    shown.onchange = fold;
    for (const code of all(main, "details.code:not(.lesson)")) code.open = shown.checked;
  }
  for (const contents of all(main, ".own-contents")) contents.open = !isPhone;
  main.addEventListener("toggle", ({ target }) => target.open && arrange(target), true);
}

function startGlossary(search) {
  search?.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    for (const row of all(document, "#terms tbody tr")) row.hidden = !row.textContent.toLowerCase().includes(wanted);
  });
}

async function startBook() {
  const main = document.querySelector("main");
  const sections = all(main, ".exercise[data-packed]");
  startFolds(main);
  await Promise.all([startPage(), ...sections.map(unpack)]);
  const exercises = sections.map((root) => new Exercise(root, arrange));
  const restore = () => exercises.map((exercise) => exercise.restore());
  startGlossary(document.querySelector("#find"));
  startRecord(restore);
  for (const button of all(main, ".data-set .csv")) {
    const set = button.closest(".data-set");
    button.onclick = async () => downloadRows(set.dataset.name, await unpack(set), button.matches(".commas"));
  }
  // iOS has no minus sign among its keys for decimals.
  if (CSS.supports("-webkit-touch-callout", "none"))
    main.addEventListener("pointerdown", ({ target }) => target.removeAttribute("inputmode"));
  restore();
  arrange(main);
  for (const explorer of all(main, ".explorer")) explorer.addEventListener("input", () => signScrolling(explorer));
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width !== innerWidth) arrange(main);
    width = innerWidth;
  });
  if (location.hash) document.getElementById(decodeURIComponent(location.hash.slice(1)))?.scrollIntoView();
  document.documentElement.classList.add("ready");
}

startBook();
