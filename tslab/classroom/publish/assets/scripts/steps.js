// A step table that works out its own cells from the formulas, as core/formula.py and core/steps.py do.
// A cell's key is its name and its rows, such as "S1 5". A constant's key is its name.

import { range } from "./page.js";

export const OPERATIONS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "**": (a, b) => a ** b,
  minus: (a) => -a,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  Abs: Math.abs,
  Mod: (a, b) => a - b * Math.floor(a / b),
  floor: Math.floor,
  ceiling: Math.ceil,
};

export const nameOf = (key) => key.split(" ")[0];
export const rowsOf = (key) => key.split(" ").slice(1).map(Number);
export const inputsOf = (tree) => (Array.isArray(tree) ? tree.flatMap(inputsOf) : tree?.key ? [tree] : []);

// `apply` carries out one operation, so that marking can work on many numbers at once.
export function evaluate(tree, numberOf = (input) => Number(input.value), apply = (operation, xs) => operation(...xs)) {
  if (!Array.isArray(tree)) return typeof tree === "number" ? tree : numberOf(tree);
  const parts = tree.slice(1).map((part) => evaluate(part, numberOf, apply));
  if (tree[0] === "Terms") return parts.reduce((sum, term) => apply(OPERATIONS["+"], [sum, term]));
  return apply(OPERATIONS[tree[0]], parts);
}

export class StepTable {
  // `settings` gives the constants that a slider moves.
  constructor(data, settings = {}) {
    Object.assign(this, data);
    this.found = new Map(Object.entries(settings).filter(([name]) => data.items[name]?.values === true));
  }

  about(key) {
    return this.items[nameOf(key)].about;
  }

  lastRow(key) {
    return this.about(key).start + this.items[nameOf(key)].values.length - 1;
  }

  // h, for a forecast past the end of its column, and otherwise 0.
  horizon(key) {
    return this.about(key).ahead ? Math.max(0, rowsOf(key)[0] - this.lastRow(key)) : 0;
  }

  rule(key) {
    const about = this.about(key);
    const [row, other] = rowsOf(key);
    if (this.horizon(key)) return { formula: about.ahead, note: "" };
    if (about.diagonal && row === other) return { formula: about.diagonal, note: "" };
    return about.special?.find(({ rows }) => rows.includes(row)) ?? about;
  }

  // NaN for a blank.
  value(key) {
    const { start } = this.about(key);
    const stored = rowsOf(key).reduce((cells, row) => cells?.[row - start], this.items[nameOf(key)].values);
    if (stored !== true && !this.horizon(key)) return stored ?? NaN;
    if (!this.found.has(key)) this.found.set(key, evaluate(this.bind(key)));
    return this.found.get(key);
  }

  // Row by row, or a long recursion would be too deep to follow back from its end.
  workOut() {
    for (const row of range(...this.rows)) for (const name of this.shown) this.value(`${name} ${row}`);
    return this;
  }

  // The formula with an input in place of each name, and each Sum written out as Terms.
  bind(key, formula = this.rule(key).formula) {
    const h = this.horizon(key);
    const input = (source) => ({ key: source, value: h && source === "h" ? h : this.value(source) });
    const walk = (node, counters) => {
      const whole = (index) => Math.round(evaluate(walk(index, counters)));
      if (!Array.isArray(node)) return typeof node === "number" ? node : (counters[node] ?? input(node));
      const [head, ...parts] = node;
      if (head === "[]") return input([parts[0], ...parts.slice(1).map(whole)].join(" "));
      if (head !== "Sum") return [head, ...parts.map((part) => walk(part, counters))];
      const [term, counter, first, last] = parts;
      const terms = range(whole(first), whole(last)).map((k) => walk(term, { ...counters, [counter]: k }));
      return terms.length > 1 ? ["Terms", ...terms] : (terms[0] ?? 0);
    };
    const own = h
      ? { n: this.lastRow(key) }
      : Object.fromEntries(rowsOf(key).map((r, k) => [this.about(key).row[k], r]));
    return formula === null ? null : walk(formula, own);
  }

  sources(key) {
    const keys = Number.isNaN(this.value(key)) ? [] : inputsOf(this.bind(key)).map((input) => input.key);
    return keys.filter((source) => nameOf(source) in this.items);
  }
}
