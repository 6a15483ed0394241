// An explorer: its controls choose a stored frame, and the live ones go into that frame's step table.

import { light, tableHtml } from "./cells.js";
import { showChart } from "./charts.js";
import { workedLine } from "./lines.js";
import { formatNumber, withMinus } from "./numbers.js";
import { all, escaped, make, notice, range, say, unique } from "./page.js";
import { nameOf, rowsOf, StepTable } from "./steps.js";

const MOST_COLUMNS = 7;
const ROW_MARK = { kind: "Guide", colour: "#777777", thickness: 1, dashes: [4, 3] };

// The chosen row, the rows that it was made from, and then their neighbours.
function rowsInView(table, key, most) {
  const [centre] = rowsOf(key);
  const made = table.sources(key).filter((source) => table.shown.includes(nameOf(source)));
  const needed = made.map((source) => rowsOf(source)[0]).sort((a, b) => Math.abs(a - centre) - Math.abs(b - centre));
  const near = range(centre - most, centre + most).sort(
    (a, b) => Math.abs(a - centre + 1.25) - Math.abs(b - centre + 1.25),
  );
  const rows = unique([centre, ...needed, ...near]).filter((row) => table.rows[0] <= row && row <= table.rows[1]);
  return rows.slice(0, most).sort((a, b) => a - b);
}

// Beside a plot on a slide, a wide table keeps the chosen column, its inputs and the forecasts.
function columnsInView(table, key) {
  const wanted = [table.shown[0], nameOf(key), ...table.sources(key).map(nameOf), "forecast", "error"];
  return table.shown.length > MOST_COLUMNS ? table.shown.filter((name) => wanted.includes(name)) : table.shown;
}

export class Explorer {
  constructor(root) {
    Object.assign(this, root.unpacked, { root, exact: {} });
    root.append(
      make('<div class="stage"><figure class="chart" role="img"></figure><div class="measures"></div></div>'),
      make('<p class="worked" role="status"></p>'),
    );
    if (this.frames.some((frame) => frame.steps)) this.addTable();
    root.addEventListener("input", ({ target }) => this.move(target));
    this.part(".least")?.addEventListener("click", () => this.findLeast());
    this.show();
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  input(name) {
    return all(this.root, ".controls [name]").find((input) => input.name === name);
  }

  addTable() {
    const column = `<label><span>${say("Explain")}</span> <select class="column"></select></label>`;
    const row =
      '<label><span class="counter"></span> <input type="range" class="row"> <b aria-hidden="true"></b></label>';
    this.part(".stage").append(
      make(`<div class="numbers"><div class="tslab-table"></div><div class="picker">${column}${row}</div></div>`),
    );
    this.part(".tslab-table").choose = (key) => {
      this.cell = [nameOf(key), rowsOf(key)[0]];
      this.explain();
    };
  }

  move(input) {
    if (input.closest(".picker")) this.cell = [this.part(".column").value, this.part(".row").valueAsNumber];
    if (input.name in this.resets) this.input(this.resets[input.name]).selectedIndex = 0;
    delete this.exact[input.name];
    this.show();
  }

  // The best constants lie between the sliders' stops.
  findLeast() {
    this.exact = { ...this.frame.best };
    for (const { name, values } of this.controls.filter((control) => control.name in this.exact)) {
      const gaps = values.map((value) => Math.abs(value - this.exact[name]));
      this.input(name).value = gaps.indexOf(Math.min(...gaps));
    }
    this.show();
  }

  show() {
    const settings = {};
    let place = 0;
    for (const { name, values, isLive } of this.controls) {
      const input = this.input(name);
      settings[name] = this.exact[name] ?? values[input.value];
      if (!isLive) place = place * values.length + Number(input.value);
      if (input.type !== "range") continue;
      const words = name in this.exact ? formatNumber(settings[name]) : input.dataset.words.split("|")[input.value];
      input.nextElementSibling.textContent = words;
      input.setAttribute("aria-valuetext", words);
    }
    this.frame = this.frames[place];
    this.table = this.frame.steps && new StepTable(this.frame.steps, settings).workOut();
    this.root.classList.toggle("refused", !this.frame.chart);
    this.part(".measures").innerHTML = this.frame.blocks.map((block) => this.blockHtml(block)).join("");
    if (this.table) this.showTable();
    else this.showPicture([]);
  }

  // A block is finished HTML, or the names of measures to work out.
  blockHtml(block) {
    if (typeof block === "string") return block;
    const values = block.map((name) => this.table.value(name));
    if (!values.every((value) => Math.abs(value) < 1e150)) {
      return notice(
        "doubt",
        say("This setting does not work."),
        say("The forecasts grow without limit. Use smaller constants."),
      );
    }
    const pairs = block.map(
      (name, k) => `<span><small>${escaped(name)}</small><br><b>${withMinus(formatNumber(values[k]))}</b></span>`,
    );
    return `<div class="tslab"><div class="tslab-pairs">${pairs.join("")}</div></div>`;
  }

  showTable() {
    const { table } = this;
    const [first, last] = table.rows;
    const name = table.shown.includes(this.cell[0]) ? this.cell[0] : table.shown[0];
    const row = Math.max(first, Math.min(last, this.cell[1]));
    const options = table.shown.map((column) => `<option>${escaped(column)}</option>`).join("");
    if (this.options !== options) this.part(".column").innerHTML = options;
    this.options = options;
    Object.assign(this.part(".row"), { min: first, max: last });
    this.part(".counter").textContent = table.about(name).row;
    const key = `${name} ${row}`;
    const [columns, most] = this.root.closest(".slide") ? [columnsInView(table, key), 7] : [table.shown, 9];
    this.part(".numbers .tslab-table").innerHTML = tableHtml(table, columns, rowsInView(table, key, most));
    this.explain(name, row);
    this.scrollToChosen();
  }

  // On a phone it may lie under the forecasts, which stay at the right edge.
  scrollToChosen() {
    const [holder, chosen] = [this.part(".numbers .tslab-table"), this.part(".chosen:not(.forecast)")];
    const edge = (this.part(".forecast") ?? holder).getBoundingClientRect();
    const covered = chosen && chosen.getBoundingClientRect().right - (this.part(".forecast") ? edge.left : edge.right);
    if (covered > 0) holder.scrollLeft += covered;
  }

  explain(name = this.cell[0], row = this.cell[1]) {
    this.part(".column").value = name;
    this.part(".row").value = row;
    this.part(".row").nextElementSibling.textContent = withMinus(String(row));
    this.part(".worked").innerHTML = workedLine(this.table, `${name} ${row}`);
    light(this.part(".numbers .tslab-table"), this.table, `${name} ${row}`);
    this.showPicture(this.frame.marksRow ? [{ look: ROW_MARK, x: [Math.max(1, row)] }] : []);
  }

  showPicture(marks) {
    const { chart } = this.frame;
    if (!chart) return;
    const filled = (layer) =>
      layer.column ? { ...layer, y: layer.x.map((t) => this.table.value(`${layer.column} ${t}`)) } : layer;
    const panels = chart.panels.map((panel, k) => ({
      ...panel,
      layers: [...panel.layers.map(filled), ...(k ? [] : marks)],
    }));
    this.part(".chart").setAttribute("aria-label", chart.description);
    showChart(this.part(".chart"), { ...chart, panels });
  }
}
