// An exercise on the page: its boxes, its verdict, its other numbers and its files.

import { judge } from "./answers.js";
import { judgeTable, writtenCells } from "./marking.js";
import { all, bytesOf, download, notice, range, say } from "./page.js";
import { keepAnswer, readRecord } from "./record.js";

// Excel in Indonesian reads 1,5 between semicolons, and would take 1.500 for fifteen hundred.
export function downloadRows(name, rows, withCommas) {
  const quoted = (text) => (/[",;\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const cell = (value) =>
    typeof value === "number" ? String(value).replace(".", withCommas ? "," : ".") : quoted(value ?? "");
  download(`${name}.csv`, rows.map((row) => `${row.map(cell).join(withCommas ? ";" : ",")}\r\n`).join(""), "text/csv");
}

// What was typed, in the shape that Python's `check` takes.
export function asAnswer(marking, typed) {
  if (marking.steps) {
    const [cells, rows, { shown, items }] = [writtenCells(marking, typed), range(...marking.steps.rows), marking.steps];
    const columns = shown.map((name) => [name, rows.map((row) => cells.get(`${name} ${row}`) ?? null)]);
    return { [items[shown[0]].about.row]: rows, ...Object.fromEntries(columns) };
  }
  const parts = {};
  for (const [box, { part, position }] of Object.entries(marking.places)) {
    parts[part] = position ? [...(parts[part] ?? []), typed[box] ?? ""] : (typed[box] ?? "");
  }
  return parts[""] ?? parts;
}

function typedIn(marking, answer, box) {
  const [name, row] = box.split(" ");
  const { part, position } = marking.steps
    ? { part: name, position: row - marking.steps.rows[0] + 1 }
    : marking.places[box];
  const found = part ? answer?.[part] : answer;
  return String((position ? found?.[position - 1] : found) ?? "");
}

export class Exercise {
  // `onChange` is called with each part of the page that has been written anew.
  constructor(root, onChange) {
    Object.assign(this, {
      root,
      onChange,
      id: root.id.replace("exercise-", ""),
      form: root.querySelector("form"),
      at: 0,
    });
    root.addEventListener("submit", (event) => {
      event.preventDefault();
      this.keep(this.check());
    });
    root.addEventListener("input", () => this.keep(this.tell(null)));
    root.addEventListener("click", ({ target }) => this.press(target));
    this.form.addEventListener("keydown", (event) => this.moveDown(event));
    this.form.addEventListener("paste", (event) => this.pasteCells(event));
  }

  get version() {
    return this.root.unpacked[this.at];
  }

  get typed() {
    return Object.fromEntries(new FormData(this.form));
  }

  get isBlank() {
    return Object.values(this.typed).every((text) => !text.trim());
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  // In a table, Enter goes down a row, as in Excel. Marking half a table would give its numbers away.
  moveDown(event) {
    const cell = event.target.closest("td");
    if (event.key !== "Enter" || !cell) return;
    event.preventDefault();
    cell.parentElement.nextElementSibling?.cells[cell.cellIndex].querySelector("input")?.focus();
  }

  // A block of cells from a spreadsheet comes as lines with tabs.
  pasteCells(event) {
    const corner = event.target.closest("td");
    const rows = event.clipboardData
      .getData("text")
      .replace(/\r?\n$/, "")
      .split(/\r?\n/)
      .map((line) => line.split("\t"));
    if (!corner || rows.flat().length < 2) return;
    event.preventDefault();
    for (const [down, texts] of rows.entries()) {
      const row = corner.closest("table").rows[corner.parentElement.rowIndex + down];
      for (const [across, value] of texts.entries())
        Object.assign(row?.cells[corner.cellIndex + across]?.querySelector("input") ?? {}, { value });
    }
    event.target.dispatchEvent(new Event("input", { bubbles: true }));
  }

  press(button) {
    const name = `exercise_${this.id.replace(".", "_")}${this.version.variant ? `_${this.version.variant}` : ""}`;
    if (button.matches(".csv")) downloadRows(name, this.version.data, button.matches(".commas"));
    if (button.matches(".worksheet")) {
      download(
        `${name}.xlsx`,
        bytesOf(this.version.worksheet),
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
      );
    }
    if (button.matches(".new")) {
      this.keep(this.open((this.at + 1) % this.root.unpacked.length));
      this.root.scrollIntoView({ block: "nearest" });
    }
  }

  // Shows the version that was worked on last.
  restore() {
    const entries = readRecord().answers.filter(({ exercise }) => exercise === this.id);
    if (!entries.length && !this.at && this.isBlank) return;
    const variants = this.root.unpacked.map(({ variant }) => variant);
    const last = entries
      .sort((a, b) => Date.parse(a.changed) - Date.parse(b.changed))
      .findLast(({ variant }) => variants.includes(variant));
    this.open(last ? variants.indexOf(last.variant) : 0);
  }

  open(at) {
    this.at = at;
    const { variant, marking } = this.version;
    for (const name of ["text", "boxes", "hint", "solution"]) this.part(`.${name}`).innerHTML = this.version[name];
    for (const fold of all(this.root, "details")) fold.open = false;
    if (this.part(".call")) this.part(".call").textContent = this.version.code;
    if (this.part(".which")) {
      const words = { number: at + 1, total: this.root.unpacked.length };
      this.part(".which").textContent = at
        ? say("These are numbers {number} of {total}.", words)
        : say("These are the class's numbers.");
    }
    const entry = readRecord().answers.find((found) => found.exercise === this.id && found.variant === variant);
    for (const input of all(this.form, "[name]")) {
      const text = typedIn(marking, entry?.answer, input.name);
      if (input.type === "radio") input.checked = input.value === text;
      else input.value = text;
    }
    this.onChange(this.root);
    return entry && entry.state !== "typed" ? this.check() : this.tell(null);
  }

  check() {
    const { marking } = this.version;
    if (!this.isBlank) return this.tell((marking.steps ? judgeTable : judge)(marking, this.typed));
    this.part(".verdict").innerHTML = notice("", say("Not attempted."), say("Give your answer first."));
    return "typed";
  }

  // A verdict goes as soon as its answer changes. Returns the answer's state.
  tell(verdict) {
    const lead = verdict?.correct ? ["good", say("Correct.")] : ["doubt", say("Not yet.")];
    const details = (verdict?.details ?? []).map((line) => `<p>${line}</p>`).join("");
    this.part(".verdict").innerHTML = verdict ? notice(...lead, verdict.message) + details : "";
    for (const input of all(this.form, "[name]"))
      input.setAttribute("aria-invalid", !!verdict?.boxes?.includes(input.name));
    return verdict ? (verdict.correct ? "solved" : "tried") : "typed";
  }

  keep(state) {
    const { variant, marking } = this.version;
    keepAnswer({ exercise: this.id, variant, answer: this.isBlank ? null : asAnswer(marking, this.typed), state });
  }
}
