// On a slide, a worked line gets the rows that it was made from, so that the lecturer can point at its inputs.

import { light, tableHtml } from "./cells.js";
import { symbolOf } from "./lines.js";
import { formatNumber, withMinus } from "./numbers.js";
import { all, escaped, make, range, unique } from "./page.js";
import { nameOf, rowsOf, StepTable } from "./steps.js";

const MOST_NAMED = 8;
const isSameTable = (a, b) =>
  JSON.stringify(a.shown.map((name) => a.items[name])) === JSON.stringify(b.shown.map((name) => b.items[name]));

// Every row from the first to the last if there is room. Otherwise those that are needed, or the ends of those.
function rowsToShow(needed, chosen, most) {
  const rows = unique(needed).sort((a, b) => a - b);
  if (rows.at(-1) - rows[0] < most) return range(rows[0], rows.at(-1));
  const kept = unique([...chosen, ...(rows.length <= most ? rows : [...rows.slice(0, most - 3), ...rows.slice(-2)])]);
  return kept.sort((a, b) => a - b);
}

function tablesFor(table, lines, most) {
  const chosen = lines.map((line) => line.dataset.line);
  const keys = unique([...chosen.flatMap((key) => table.sources(key)), ...chosen]);
  const cells = keys.filter((key) => rowsOf(key).length === 1);
  const counters = unique(cells.map((key) => table.about(key).row));
  const tables = counters.map((counter) => {
    const own = cells.filter((key) => table.about(key).row === counter);
    const names = Object.keys(table.items).filter((name) => own.some((key) => nameOf(key) === name));
    const rowsIn = (some) => some.map((key) => rowsOf(key)[0]);
    return tableHtml(table, names, rowsToShow(rowsIn(own), rowsIn(own.filter((key) => chosen.includes(key))), most));
  });
  const named = keys.filter((key) => !cells.includes(key) && !chosen.includes(key)).slice(0, MOST_NAMED);
  const pairs = named.map(
    (key) =>
      `<span data-cell="${escaped(key)}">${symbolOf(table, key)} = ${withMinus(formatNumber(table.value(key)))}</span>`,
  );
  return cells.length ? `${tables.join("")}<p class="named">${pairs.join(" ")}</p>` : "";
}

// Returns a cell of tables for those lines whose inputs the slide does not show yet.
export function workingFor(slide, mostRows) {
  const groups = [];
  for (const line of all(slide, ".body [data-line]")) {
    line.steps ??= new StepTable(line.unpacked);
    const needed = line.steps.sources(line.dataset.line).filter((key) => rowsOf(key).length);
    const shows = (holder) =>
      isSameTable(holder.unpacked, line.steps) &&
      needed.every((key) => all(holder, "[data-cell]").some((cell) => cell.dataset.cell === key));
    line.holder = all(slide, ".body .tslab-table[data-packed]").find(shows);
    if (line.holder) continue;
    const group = groups.find(([other]) => isSameTable(other.steps, line.steps));
    if (group) group.push(line);
    else groups.push([line]);
  }
  const cell = make('<div class="cell working"></div>');
  for (const lines of groups) {
    const longest = lines.reduce((a, b) => (b.steps.rows[1] > a.steps.rows[1] ? b : a)).unpacked;
    const steps = new StepTable({ ...longest, items: Object.assign({}, ...lines.map((line) => line.unpacked.items)) });
    const tables = tablesFor(steps, lines, mostRows);
    if (!tables) continue;
    const holder = Object.assign(cell.appendChild(make(`<div class="tslab tslab-table">${tables}</div>`)), { steps });
    for (const line of lines) line.holder = holder;
    cell.dataset.step ??= lines[0].closest(".cell").dataset.step;
  }
  return cell.children.length ? cell : null;
}

export function pointAt(line) {
  for (const other of all(line.closest(".slide"), "[data-line]")) {
    other.classList.toggle("chosen", other === line && !!line.holder);
    if (other.holder) light(other.holder, other.steps, null);
  }
  if (line.holder) light(line.holder, line.steps, line.dataset.line);
}
