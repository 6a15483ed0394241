// Breaking a formula that is wider than its place. Browsers never break MathML by themselves.

import { all, make } from "./page.js";

const MATHML = "http://www.w3.org/1998/Math/MathML";
const [RELATION, ADDITION] = [0.25, 0.2]; // maths.py gives these signs a little more space, in em
const widthOf = (element) => element.getBoundingClientRect().width;

function bareSign(text) {
  const sign = document.createElementNS(MATHML, "mo");
  sign.textContent = text;
  for (const name of ["lspace", "rspace"]) sign.setAttribute(name, "0em");
  sign.setAttribute("stretchy", "false");
  return sign;
}

// Cuts at wide gaps, and before signs with more than `space` around them. `anywhere` also cuts inside brackets, and after commas.
function cut(nodes, space, anywhere = false) {
  const parts = [[]];
  let depth = 0;
  for (const [k, node] of nodes.entries()) {
    const isJoint = node.matches("mo") && Number.parseFloat(node.getAttribute("lspace")) > space;
    const follows =
      nodes[k - 1]?.matches('mspace[width="1em"], mspace[width="2em"]') ||
      (anywhere && nodes[k - 1]?.textContent === ",");
    if (k && (isJoint || follows) && (anywhere || depth <= 0)) parts.push([]);
    depth += /^[([]$/.test(node.textContent) - /^[)\]]$/.test(node.textContent);
    parts.at(-1).push(node);
  }
  return parts;
}

// The same mathematics as a row of smaller parts, or nothing where there is no such form.
function opened(node) {
  const bracketed = (part) =>
    part.querySelectorAll("mi, mn, mo").length > 1 ? [bareSign("("), part, bareSign(")")] : [part];
  if (node.matches("mrow:not([class]), mstyle")) return [...node.children];
  if (node.matches("mfrac:not([linethickness])")) {
    const [above, below] = node.children;
    const quotient = [...bracketed(above), bareSign("/"), ...bracketed(below)];
    const isAlone = [node.previousElementSibling, node.nextElementSibling].every(
      (next) => !next || next.matches("mo, mspace"),
    );
    return isAlone ? quotient : [bareSign("["), ...quotient, bareSign("]")];
  }
  if (node.matches("msqrt")) return [bareSign("√"), bareSign("("), ...node.children, bareSign(")")];
  return null;
}

function breakUp(math, room) {
  if (widthOf(math) <= room) return;
  math.closest(".unbroken")?.classList.remove("unbroken");
  const nodes = [...math.children];
  const widest = nodes.reduce((a, b) => (widthOf(b) > widthOf(a) ? b : a));
  const isLines = widest.matches("mtable.aligned, mtable.gathered");
  const lines = isLines && [...widest.children].map((row) => [...row.children].flatMap((cell) => [...cell.children]));
  if (lines) {
    lines[0].unshift(...nodes.slice(0, nodes.indexOf(widest)));
    lines.at(-1).push(...nodes.slice(nodes.indexOf(widest) + 1));
  }
  const parts =
    lines ||
    [cut(nodes, Infinity), cut(nodes, RELATION), cut(nodes, ADDITION), cut(nodes, ADDITION, true)].find(
      (found) => found.length > 1,
    );
  if (!parts) {
    const inner = opened(widest);
    if (inner?.length) widest.replaceWith(...inner);
    return inner?.length && breakUp(math, room);
  }
  const pieces = parts.map((part) => {
    const piece = math.cloneNode();
    piece.append(...part);
    return piece;
  });
  const together = make('<span class="together"></span>');
  math.replaceWith(together);
  together.append(
    ...pieces.flatMap((piece, k) => (lines && k ? [make('<span class="break"></span>'), piece] : [piece])),
  );
  for (const piece of pieces) breakUp(piece, room);
}

// Tells whether any formula had to be broken. Each starts whole again, in case its place has grown.
export function wrapFormulas(root) {
  const formulas = all(root, ".display, .maths");
  for (const formula of formulas.filter((found) => found.whole)) formula.innerHTML = formula.whole;
  const rooms = formulas.map((formula) => widthOf(formula.closest("p, li, div, summary, main")) - 2);
  const wide = formulas.map((formula, k) =>
    all(formula, "math").filter((math) => rooms[k] > 0 && widthOf(math) > rooms[k]),
  );
  for (const [k, formula] of formulas.entries()) {
    formula.whole = wide[k].length ? formula.innerHTML : null;
    for (const math of wide[k]) breakUp(math, rooms[k]);
  }
  return wide.some((found) => found.length);
}
