// From a table filled in on the page to a verdict. It follows marking/__init__.py and marking/slips.py.

import { workedLine } from "./lines.js";
import { formatNumber, readNumber } from "./numbers.js";
import { range, say, say_count, unique } from "./page.js";
import { decimalsOf, Reworking, Rounding } from "./reworking.js";
import { nameOf, rowsOf, StepTable } from "./steps.js";

const MOST_TRIED = 12;
const inColumn = (keys, name) => [...keys].filter((key) => nameOf(key) === name);
const cellCount = (count) => say_count("{count} cell", "{count} cells", count);

function faultsOf(marking, keys) {
  const marks = keys.map((key) => marking.mark(key));
  const [wrong, follow] = ["wrong", "follows"].map((mark) => keys.filter((_, k) => marks[k] === mark));
  return { marking, wrong, follow, areCut: () => wrong.every((key) => marking.isCut(key)) };
}

function isCoarse({ entries, steps, rounding }, key) {
  const given = entries.get(key);
  const decimals = Math.abs(given) >= 1e6 ? decimalsOf(given) : Math.max(0, decimalsOf(given));
  const isRounding = Math.abs(given - steps.value(key)) <= 0.5 * 10 ** -decimals;
  return isRounding && (decimalsOf(given) > 0 || rounding.most[nameOf(key)] < 2);
}

// It must give the first wrong cell, and half of the wrong cells of that column.
function knownSlip({ marking, wrong }, slips) {
  const [first] = wrong;
  const [behind, column] = [marking.behind(first), inColumn(wrong, nameOf(first)).slice(0, MOST_TRIED)];
  const below = `${nameOf(first)} ${rowsOf(first)[0] + 1}`;
  const isExtra = Number.isNaN(marking.steps.value(first)) && marking.entries.has(below);
  let best = { score: 0, message: "" };
  for (const slip of slips.filter(({ touches }) => behind.some((key) => touches.includes(key)))) {
    const planted = new Reworking(marking.rounding, slip);
    if (planted.mark(first) !== "right" || !planted.differs(marking, first) || (isExtra && !planted.gives(below)))
      continue;
    const given = unique([...column, ...wrong.slice(0, MOST_TRIED)]).filter((key) => planted.mark(key) === "right");
    const score = 2 * given.length + slip.touches.includes(first);
    if (2 * given.filter((key) => column.includes(key)).length >= column.length && score > best.score)
      best = { ...slip, score };
  }
  return best.message;
}

function causeOf(faults, slips) {
  const { marking, wrong } = faults;
  const [first] = wrong;
  const [given, right] = [marking.entries.get(first), marking.steps.value(first)];
  const coarse = say("Keep more digits.");
  const cut = say("You cut the digits off instead of rounding. Round up when the next digit is 5 or more.");
  if (wrong.every((key) => isCoarse(marking, key))) return coarse;
  if (faults.areCut()) return cut;
  const slip = knownSlip(faults, slips);
  if (slip) return slip;
  if (Number.isNaN(right)) {
    return (
      say("The values that it needs do not exist in that row.") + (given ? "" : ` ${say("A blank is not a zero.")}`)
    );
  }
  if (isCoarse(marking, first)) return coarse;
  if (marking.isCut(first)) return cut;
  if (Math.abs(given + right) <= 0.005 * Math.abs(right)) return say("The sign is wrong.");
  const isStart = rowsOf(first)[0] <= 1 && marking.rounding.isStart(first);
  return isStart ? say("This is a starting value. Check which start you were asked to use.") : "";
}

// A slip that leaves just these cells of a column without a number, and gives all its others.
function tellingBlank(rounding, blanks, slips) {
  const rows = [...rounding.entries.keys()].map((key) => rowsOf(key)[0]);
  for (const name of unique(blanks.map(nameOf))) {
    const gaps = inColumn(blanks, name)
      .filter((key) => rows.includes(rowsOf(key)[0]))
      .slice(0, MOST_TRIED);
    const filled = inColumn(rounding.entries.keys(), name).slice(0, MOST_TRIED);
    for (const slip of filled.length ? slips.filter(({ touches }) => touches.includes(gaps[0])) : []) {
      const planted = new Reworking(rounding, slip);
      const isUndefined = (key) => planted.afresh(key).every(Number.isNaN);
      if (gaps.every(isUndefined) && filled.every((key) => planted.gives(key))) return [gaps[0], slip.message];
    }
  }
  return [];
}

// The data and the starting values count as written, as they do on a worksheet.
export function writtenCells(question, typed) {
  const steps = new StepTable(question.steps);
  const keys = steps.shown.flatMap((name) => range(...steps.rows).map((row) => `${name} ${row}`));
  const written = keys.map((key) => [key, question.boxes.includes(key) ? (typed[key] ?? "").trim() : steps.value(key)]);
  return new Map(written.filter(([, value]) => !Number.isNaN(value) && !/^[-–−]?$/.test(value)));
}

export function judgeTable(question, typed) {
  const steps = new StepTable(question.steps);
  const order = (a, b) =>
    rowsOf(a)[0] - rowsOf(b)[0] || steps.shown.indexOf(nameOf(a)) - steps.shown.indexOf(nameOf(b));
  const placeOf = (key) =>
    say("{counter} = {row}, column {name}", { counter: steps.about(key).row, row: rowsOf(key)[0], name: nameOf(key) });
  const entries = new Map(
    [...writtenCells(question, typed)].map(([key, value]) => [
      key,
      typeof value === "string" ? readNumber(value) : value,
    ]),
  );
  const keys = [...entries.keys()].sort(order);
  const unread = keys.find((key) => Number.isNaN(entries.get(key)));
  if (unread) {
    const message = say("The cell at {place} is not a number. Write the number alone, or leave the cell blank.", {
      place: placeOf(unread),
    });
    return { correct: false, message, boxes: [unread] };
  }
  const blanks = steps.shown
    .flatMap((name) => inColumn(question.boxes, name))
    .filter((key) => !entries.has(key) && !Number.isNaN(steps.value(key)));
  const rounding = new Rounding(steps, entries, question);
  let faults = faultsOf(new Reworking(rounding), keys);
  if (faults.wrong.length && faults.areCut()) {
    const strict = faultsOf(new Reworking(rounding, null, true), keys);
    faults = strict.areCut() ? strict : faults;
  }
  const { wrong, follow } = faults;
  const [gap, slip] = tellingBlank(rounding, blanks, question.slips);
  const isGap = gap && !(wrong.length && order(wrong[0], gap) < 0);
  if (!isGap && !wrong.length)
    return allRight(keys.filter((key) => question.boxes.includes(key)).length, blanks.sort(order).map(placeOf));
  const first = isGap ? gap : wrong[0];
  const [given, right] = [entries.get(first) ?? NaN, steps.value(first)];
  const extra = range(0, 8).find((k) => formatNumber(right, k) !== formatNumber(given, k)) ?? 0;
  const words = {
    place: placeOf(first),
    given: Number(given.toPrecision(12)),
    slip,
    should: Number.isNaN(right) ? say("blank") : formatNumber(right, extra),
  };
  const found = isGap
    ? say("First slip at {place}: there is no number, but it should be {should}.", words)
    : say("First slip at {place}: you wrote {given}, but it should be {should}.", words);
  const why = isGap ? say("If you could not work it out, this is why. {slip}", words) : causeOf(faults, question.slips);
  const message = `${found} ${why}`.trim();
  const others = wrong.length - !isGap;
  const counts = [
    follow.length &&
      say("Wrong only as a consequence, and not counted as new slips: {cells}.", { cells: cellCount(follow.length) }),
    others &&
      say("Also wrong, perhaps by the same slip: {cells}. Mend the first, then check again.", {
        cells: cellCount(others),
      }),
  ];
  const details = [Number.isNaN(right) ? "" : workedLine(steps, first), counts.filter(Boolean).join(" ")].filter(
    Boolean,
  );
  return { correct: false, message, details, boxes: [first] };
}

function praiseFor(count, isWhole) {
  if (count < 2) return count ? say("The one cell that you worked out is right.") : "";
  if (isWhole) return say("All {count} cells are right.", { count });
  return say("All {count} cells that you worked out are right.", { count });
}

function allRight(count, blanks) {
  const praise = praiseFor(count, !blanks.length);
  const words = { cells: cellCount(blanks.length), place: blanks[0] };
  const rest =
    blanks.length > 1
      ? say("Still blank: {cells}, from {place}.", words)
      : say("Still blank: {cells}, at {place}.", words);
  return { correct: !blanks.length, message: blanks.length ? `${praise} ${rest}`.trim() : praise };
}
