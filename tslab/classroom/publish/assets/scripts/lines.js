// The worked line of a cell: formula = numbers put in = result. It follows core/notation.py and core/steps.py.

import { decimalsFor, formatNumber, withMinus } from "./numbers.js";
import { escaped, say } from "./page.js";
import { evaluate, inputsOf, nameOf, rowsOf } from "./steps.js";

const [SUM, PRODUCT, POWER, ATOM] = [0, 1, 2, 3]; // how tightly a piece holds together
const MOST_TERMS = 13;
const AROUND = { sqrt: ["√(", ")"], Abs: ["|", "|"], log: ["ln(", ")"] };
const isOperation = (node, signs = ["+", "-", "*", "/", "**"]) => Array.isArray(node) && signs.includes(node[0]);

export function symbolOf(table, key) {
  const { symbol = key, row = "" } = table.items[nameOf(key)]?.about ?? {};
  const counter = (_, letter, offset = 0) => rowsOf(key)[row.indexOf(letter)] + Number(offset);
  return escaped(symbol).replace(/([_^])(?:\{([^}]*)\}|(.))/g, (_, sign, several, one) => {
    const script = (several ?? one).replace(new RegExp(`\\b([${row}])\\b([+-]\\d+)?`, "g"), counter);
    return sign === "_" ? `<sub>${withMinus(script)}</sub>` : `<sup>${withMinus(script)}</sup>`;
  });
}

function numberPiece(text) {
  return { text: withMinus(text), hold: text.includes("e") ? PRODUCT : ATOM, negative: text[0] === "-", digit: true };
}

// `leaf` gives the piece for an input: its symbol, or its number.
function written(tree, leaf) {
  const inner = (node, hold, leading = false) => {
    const part = piece(node);
    return part.hold < hold || (part.negative && !leading) ? { text: `(${part.text})`, hold: ATOM } : part;
  };
  const terms = (parts) => {
    const first = inner(parts[0], PRODUCT, true);
    const isShort = parts.length <= MOST_TERMS && !parts.slice(4).some((term) => isOperation(term));
    const rest = (isShort ? parts.slice(1) : [parts[1], parts.at(-1)]).map((term) => inner(term, PRODUCT).text);
    return { ...first, text: [first.text, ...(isShort ? rest : [rest[0], "…", rest[1]])].join(" + "), hold: SUM };
  };
  const operation = (sign, left, right) => {
    const hold = "+-".includes(sign) ? SUM : PRODUCT;
    const [first, second] = [inner(left, hold, true), inner(right, hold + "-/".includes(sign))];
    const times = second.digit || isOperation(left, ["/"]) ? " × " : "&thinsp;";
    return { ...first, text: first.text + ({ "+": " + ", "-": " − ", "/": "/" }[sign] ?? times) + second.text, hold };
  };
  const piece = (node) => {
    if (!Array.isArray(node)) return typeof node === "number" ? numberPiece(formatNumber(node, 8)) : leaf(node);
    const [head, left, right] = node;
    if (head === "Terms") return terms(node.slice(1));
    if (head === "minus") return { text: `−${inner(left, PRODUCT).text}`, hold: PRODUCT, negative: true };
    if (head === "Mod") return { text: `${inner(left, POWER).text} mod ${inner(right, POWER).text}`, hold: SUM };
    if (head === "**") {
      const base = inner(left, ATOM);
      return { text: `${base.text}<sup>${piece(right).text}</sup>`, hold: POWER, digit: base.digit };
    }
    if (isOperation(node)) return operation(head, left, right);
    return { text: (AROUND[head] ?? [`${head}(`, ")"]).join(piece(left).text), hold: ATOM };
  };
  return piece(tree).text;
}

// 0 where the parts cancel.
function withoutNoise(total, parts) {
  return Math.abs(total) <= 1e-13 * parts.reduce((most, part) => Math.max(most, Math.abs(evaluate(part))), 0)
    ? 0
    : total;
}

function withTotals(tree) {
  if (!Array.isArray(tree)) return tree;
  if (tree[0] === "Terms") return { key: "total", value: withoutNoise(evaluate(tree), tree.slice(1)) };
  return [tree[0], ...tree.slice(1).map(withTotals)];
}

// The fewest extra digits with which a calculator agrees to within one in the last digit.
function extraDigits(tree, value) {
  if (typeof value === "string") return 0;
  const result = Number(formatNumber(value));
  for (let extra = 0; extra < 12; extra++) {
    const gap = (form) => Math.abs(evaluate(form, (input) => Number(formatNumber(input.value, extra))) - result);
    if ([tree, withTotals(tree)].every((form) => gap(form) <= 1.001 * 10 ** -decimalsFor(value))) return extra;
  }
  return inputsOf(tree).every((input) => Math.abs(value) > 1e-9 * Math.abs(input.value)) ? 12 : 0;
}

export function workedLine(table, key) {
  const value = table.value(key);
  const symbol = symbolOf(table, key);
  if (Number.isNaN(value)) return say("{symbol} is blank, because the values that it needs do not exist.", { symbol });
  const tree = table.bind(key);
  const stages = [symbol];
  if (tree !== null) {
    const extra = extraDigits(tree, value);
    const asNumber = (input) => numberPiece(formatNumber(input.value, extra));
    const asSymbol = ({ key: source }) => {
      const text = symbolOf(table, source);
      return { text, hold: text.includes("<sup>") ? POWER : ATOM };
    };
    stages.push(written(tree, asSymbol), written(tree, asNumber));
    if (tree[0] !== "Terms") stages.push(written(withTotals(tree), asNumber));
  }
  stages.push(withMinus(formatNumber(isOperation(tree, ["+", "-"]) ? withoutNoise(value, tree.slice(1)) : value)));
  const note = table.rule(key).note || (tree === null && !rowsOf(key).length ? say("Given.") : "");
  return [...new Set(stages)].join(" = ") + (note ? ` &ensp;<i>${note}</i>` : "");
}
