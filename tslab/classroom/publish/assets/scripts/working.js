// On a slide, a worked line gets the rows that it was made from, so that the lecturer can point at its inputs.

import { light, tableHtml } from "./cells.js";
import { symbolOf } from "./lines.js";
import { formatNumber, withMinus } from "./numbers.js";
import { all, escaped, make, range, unique } from "./page.js";
import { nameOf, rowsOf, StepTable } from "./steps.js";

const MOST_NAMED = 8;
const keysOf = (line) => [line.dataset.line, ...line.steps.sources(line.dataset.line)];

// A result makes its table afresh for each horizon, so a table is known by its numbers.
function agreesWith(table, line) {
  const shared = keysOf(line).filter((key) => nameOf(key) in table.items);
  return (
    shared.length > 0 && shared.every((key) => formatNumber(table.value(key)) === formatNumber(line.steps.value(key)))
  );
}

function showsInputs(holder, line) {
  const table = new StepTable(holder.unpacked);
  const shown = all(holder, "[data-cell]").map((cell) => cell.dataset.cell);
  const cells = keysOf(line)
    .slice(1)
    .filter((key) => rowsOf(key).length);
  const needed = cells.filter((key) => table.shown.includes(nameOf(key)));
  return (needed.length || !cells.length) && agreesWith(table, line) && needed.every((key) => shown.includes(key));
}

// Every row from the first to the last if there is room. Otherwise those that are needed, or the ends of those.
function rowsToShow(needed, chosen, most) {
  const rows = unique(needed).sort((a, b) => a - b);
  if (rows.at(-1) - rows[0] < most) return range(rows[0], rows.at(-1));
  const kept = unique([...chosen, ...(rows.length <= most ? rows : [...rows.slice(0, most - 3), ...rows.slice(-2)])]);
  return kept.sort((a, b) => a - b);
}

function tablesFor(table, lines, most) {
  const chosen = lines.map((line) => line.dataset.line);
  const inputs = lines.flatMap((line) => keysOf(line).slice(1));
  const keys = unique([...inputs, ...chosen]);
  const cells = keys.filter((key) => rowsOf(key).length === 1);
  const counters = unique(cells.map((key) => table.about(key).row));
  const tables = counters.map((counter) => {
    const own = cells.filter((key) => table.about(key).row === counter);
    const names = Object.keys(table.items).filter((name) => own.some((key) => nameOf(key) === name));
    const rowsIn = (some) => some.map((key) => rowsOf(key)[0]);
    return tableHtml(table, names, rowsToShow(rowsIn(own), rowsIn(own.filter((key) => chosen.includes(key))), most));
  });
  const named = unique(inputs)
    .filter((key) => !cells.includes(key))
    .slice(0, MOST_NAMED);
  const pairs = named.map(
    (key) =>
      `<span data-cell="${escaped(key)}">${symbolOf(table, key)} = ${withMinus(formatNumber(table.value(key)))}</span>`,
  );
  return cells.length ? `${tables.join("")}<p class="named">${pairs.join(" ")}</p>` : "";
}

// Returns a cell of tables for those lines whose inputs the slide does not show yet.
export function workingFor(slide, mostRows) {
  const lines = all(slide, ".body [data-line]");
  const groups = [];
  for (const line of lines) line.steps ??= new StepTable(line.unpacked);
  for (const line of lines.toSorted((a, b) => JSON.stringify(b.unpacked).length - JSON.stringify(a.unpacked).length)) {
    line.holder = all(slide, ".body .tslab-table[data-packed]").find((holder) => showsInputs(holder, line));
    if (line.holder) continue;
    const group = groups.find(({ steps }) => agreesWith(steps, line));
    if (group) group.steps.items = { ...line.steps.items, ...group.steps.items };
    if (group) group.own.push(line);
    else groups.push({ steps: new StepTable(line.unpacked), own: [line] });
  }
  const cell = make('<div class="cell working"></div>');
  for (const { steps, own } of groups) {
    const tables = tablesFor(steps, own, mostRows);
    if (!tables) continue;
    const holder = Object.assign(cell.appendChild(make(`<div class="tslab tslab-table">${tables}</div>`)), { steps });
    for (const line of own) line.holder = holder;
  }
  cell.dataset.step = lines.find((line) => cell.contains(line.holder ?? null))?.closest(".cell").dataset.step;
  return cell.children.length ? cell : null;
}

export function pointAt(line) {
  for (const other of all(line.closest(".slide"), "[data-line]")) {
    other.classList.toggle("chosen", other === line && !!line.holder);
    if (other.holder) light(other.holder, other.steps, null);
  }
  if (line.holder) light(line.holder, line.steps, line.dataset.line);
}
