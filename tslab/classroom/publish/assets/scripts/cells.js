// Touching a number: drawing a step table, choosing a cell, and lighting the cells that it was made from.

import { workedLine } from "./lines.js";
import { formatColumn, formatPValue, withMinus } from "./numbers.js";
import { all, escaped, make, say, unpack } from "./page.js";
import { nameOf, rowsOf, StepTable } from "./steps.js";

export function tableHtml(table, names, rows) {
  const { row: counter } = table.about(names[0]);
  const dates = table.dates && counter === table.about(table.shown[0]).row;
  const columns = names.map((name) => {
    const values = rows.map((row) => table.value(`${name} ${row}`));
    return table.about(name).isPValue ? values.map(formatPValue) : formatColumn(values);
  });
  const head = [counter, ...(dates ? [say("date")] : []), ...names.map((name) => table.about(name).heading)];
  const lines = rows.map((row, k) => {
    const cells = names.map((name, j) => {
      const key = `${name} ${row}`;
      const marks = ` data-cell="${escaped(key)}"${table.horizon(key) ? ' class="future"' : ""}`;
      return columns[j][k] ? `<td${marks}>${withMinus(columns[j][k])}</td>` : "<td></td>";
    });
    const gap = k && row > rows[k - 1] + 1 ? `<tr class="gap">${"<td>⋮</td>".repeat(head.length)}</tr>` : "";
    const date = dates ? `<td>${escaped(table.dates[row - table.rows[0]] ?? "")}</td>` : "";
    return `${gap}<tr><td>${withMinus(String(row))}</td>${date}${cells.join("")}</tr>`;
  });
  return `<table><thead><tr><th>${head.join("</th><th>")}</th></tr></thead><tbody>${lines.join("")}</tbody></table>`;
}

// Lets the keyboard into a table at one cell, and marks the forecasts, which a phone keeps in sight.
export function prepareTable(holder) {
  const cells = all(holder, "[data-cell]");
  const entry = cells.find((cell) => cell.matches(".chosen")) ?? cells[0];
  for (const cell of cells) cell.tabIndex = cell === entry ? 0 : -1;
  const forecast = cells.find((cell) => nameOf(cell.dataset.cell) === "forecast");
  for (const row of forecast ? all(holder, "tr") : []) row.cells[forecast.cellIndex]?.classList.add("forecast");
}

export function light(holder, table, key) {
  const sources = new Set(key ? table.sources(key) : []);
  for (const cell of all(holder, "[data-cell]")) {
    cell.classList.toggle("chosen", cell.dataset.cell === key);
    cell.classList.toggle("source", sources.has(cell.dataset.cell));
  }
  prepareTable(holder);
}

// The line goes under the table. A slide has no room there, so it lays the line over its headline.
export function lineBeside(holder) {
  const slide = holder.closest(".slide");
  const found = slide
    ? slide.querySelector(":scope > .worked")
    : holder.parentElement.querySelector(":scope > .worked");
  if (found && (slide || holder.parentElement.matches(".with-line"))) return found;
  const line = make('<p class="worked" role="status"></p>');
  if (slide) return slide.appendChild(line);
  const both = make('<div class="with-line"></div>');
  holder.replaceWith(both);
  both.append(holder, line);
  line.dataset.invitation = say("Tap or click a number to see its working.");
  return line;
}

async function explainCell(cell) {
  const holder = cell.closest(".tslab-table");
  if (holder.choose) return holder.choose(cell.dataset.cell);
  holder.steps ??= new StepTable(await unpack(holder));
  light(holder, holder.steps, cell.dataset.cell);
  lineBeside(holder).innerHTML = workedLine(holder.steps, cell.dataset.cell);
}

function neighbour(cell, key) {
  const [across, down] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key];
  const own = cell.dataset.cell;
  const inLine = ({ dataset }) =>
    across ? rowsOf(dataset.cell)[0] === rowsOf(own)[0] : nameOf(dataset.cell) === nameOf(own);
  const line = all(cell.closest("table"), "[data-cell]").filter(inLine);
  return line[line.indexOf(cell) + across + down] ?? cell;
}

export function putAway(root) {
  for (const holder of all(root, ".tslab-table")) if (holder.steps) light(holder, holder.steps, null);
  for (const line of all(root, ":not(.explorer) > .worked")) line.replaceChildren();
}

function onCellKey(event) {
  const cell = event.target.closest?.("td[data-cell]");
  if (!cell || event.altKey || !/^(Arrow|Enter$|Escape$)/.test(event.key)) return;
  event.preventDefault();
  event.stopPropagation();
  if (event.key === "Enter") explainCell(cell);
  else if (event.key !== "Escape") neighbour(cell, event.key).focus();
  else {
    cell.blur();
    putAway(cell.closest(".slide, .with-line, .explorer"));
  }
}

export function startCells() {
  const onCell = ({ target }) => target.closest?.("td[data-cell]") && explainCell(target.closest("td[data-cell]"));
  document.addEventListener("click", onCell);
  document.addEventListener("focusin", onCell);
  document.addEventListener("keydown", onCellKey);
}
