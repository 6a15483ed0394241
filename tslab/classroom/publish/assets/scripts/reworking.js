// Working a student's table again for a crowd of honest students. It follows marking/rounding.py and
// marking/reworking.py, which say why. A crowd is one array: 2 readings, by the habits, by 10 ways of carrying.

import { decimalsIn } from "./numbers.js";
import { range, unique } from "./page.js";
import { evaluate, inputsOf, nameOf, OPERATIONS, rowsOf } from "./steps.js";

const [WAYS, NOISE, EXACT, MIXED, MOST_COMPARED] = [10, 5e-14, 300, 48, 30];
const STYLES = ["every step", "last step", "terms", "not the fit", "columns", "start", "factors", "printed rows"];

export const decimalsOf = (number) => (number ? decimalsIn(Number(number.toPrecision(15))) : -EXACT);
const magnitude = (size) => (size > 1e-200 ? Math.floor(Math.log10(size)) : -200);
const member = (crowd, k) => (typeof crowd === "number" ? crowd : crowd[k]);

export class Rounding {
  constructor(steps, entries, draws) {
    Object.assign(this, { steps, entries, draws, most: {}, links: new Map() });
    for (const [key, number] of entries)
      this.most[nameOf(key)] = Math.max(this.most[nameOf(key)] ?? -EXACT, decimalsOf(number));
    const names = unique([...entries.keys()].filter((key) => steps.rule(key).formula).map(nameOf));
    const worked = names.map((name) => this.most[name]).sort((a, b) => a - b);
    const fewest = Math.min(2, worked[(worked.length - 1) >> 1] ?? 0);
    const seen = worked.filter((d) => fewest <= d && Math.abs(d) < 9).flatMap((d) => [d, d + 1]);
    this.choices = [EXACT, ...unique([...seen, 2, 3, 4]).sort((a, b) => a - b)];
    this.steady = STYLES.flatMap((style) =>
      [0, 1, 2].flatMap((forRatios) => this.choices.map((decimals) => ({ decimals, style, forRatios }))),
    );
    this.habits = this.steady.length + MIXED;
    this.kept = Math.min(EXACT, ...Object.values(this.most).filter((d) => d >= 2 && d < 9));
  }

  crowd(at) {
    const values = new Float64Array(2 * this.habits * WAYS);
    for (let k = 0; k < values.length; k++) values[k] = at(k, k % WAYS, k >= values.length / 2);
    return values;
  }

  size(name) {
    return Math.max(0, ...[this.steps.items[name]?.values].flat().filter(Number.isFinite).map(Math.abs));
  }

  twoDigits(power) {
    return Math.max(-power, Math.min(1 - power, this.kept));
  }

  // The decimals that an entry is held to.
  decimals(key) {
    const [right, size] = [this.steps.value(key), magnitude(this.size(nameOf(key)))];
    const own = Number.isNaN(right) ? size : magnitude(Math.abs(right));
    const usual = Math.min(this.most[nameOf(key)], Math.max(Math.min(1, 5 - own), (own >= 0 ? 2 : 1) - own));
    return Math.max(decimalsOf(this.entries.get(key)), usual, size >= 1 ? Math.min(0, 4 - size) : Math.max(1, -size));
  }

  isStart(key) {
    return !!this.steps.about(key).special?.some(({ rows }) => rows.includes(rowsOf(key)[0]));
  }

  // Each habit's decimals for a number outside the table, when it is used to work out another.
  ofInput(from, to) {
    const link = [nameOf(from), nameOf(to), this.isStart(from), this.entries.has(to)];
    if (!this.links.has(`${link}`)) this.links.set(`${link}`, this.ofLink(...link));
    return this.links.get(`${link}`);
  }

  ofLink(source, user, isStart, isShown) {
    const [size, isColumn] = [this.size(source), !!this.steps.about(source).row];
    const isRatio = size > 0.5 && size < 2 && (isColumn || source === "average_mean");
    const spared = {
      "last step": !(user in this.most),
      "not the fit": !isColumn && (source === "average_mean" || !this.steps.about(user).row),
      columns: !isColumn,
      start: !isStart,
      factors: source !== "season" && source !== "index",
      "printed rows": !isShown,
    };
    const steady = this.steady.map(({ decimals, style, forRatios }) =>
      spared[style] ? EXACT : decimals + forRatios * isRatio,
    );
    const exact = this.draws.exact[`${source} ${user}`];
    const mixed = this.draws.picks[source][this.choices.length].map((pick, k) =>
      exact[k] === "1" ? EXACT : this.choices[pick],
    );
    const digits = Math.max(this.twoDigits(magnitude(size)), Math.min(1, 2 - magnitude(size)));
    const least = isRatio ? 2 : !isColumn && this.size("y") >= 10 ? Math.min(digits, this.kept) : digits;
    return [...steady, ...mixed].map((decimals) => Math.min(Math.max(decimals, least), EXACT));
  }

  // Each habit's decimals for the two products in a cell such as α y + (1 - α) S.
  ofTerms(key) {
    const rounds = [
      ...this.steady.map(({ style }) => style === "terms"),
      ...range(0, MIXED - 1).map((k) => k % 3 === 0),
    ];
    const own = this.entries.has(key) ? Math.max(this.most[nameOf(key)], this.decimals(key)) : this.ofInput(key, key);
    return rounds.map((does, habit) => (does ? member(own, habit) : EXACT));
  }

  rounded(values, decimals) {
    const scales = decimals.map((places) => 10 ** places);
    return this.crowd((k, way) => {
      const [value, habit] = [member(values, k), Math.floor(k / WAYS) % this.habits];
      const scaled = Math.abs(value) * scales[habit];
      const tie = decimals[habit] >= 2 && way === WAYS - 1 ? -1 : 1;
      return scaled < 1e10
        ? (Math.sign(value) * Math.floor(scaled + 0.5 + tie * (1e-11 * scaled + 1e-6))) / scales[habit]
        : value;
    });
  }
}

export class Reworking {
  // `slip` plants its formulas. `strict` leaves out the rounding of what is not shown.
  constructor(rounding, slip = null, strict = false) {
    Object.assign(this, { rounding, slip, strict, steps: rounding.steps, entries: rounding.entries });
    Object.assign(this, { carried: new Map(), worked: new Map(), marks: new Map(), usual: {} });
  }

  mark(key) {
    if (this.isPlainlyRight(key)) return "right";
    this.settle(key);
    if (this.marks.get(key) !== "right") return this.marks.get(key);
    const [mended, asWritten] = this.reach(key, this.worked.get(key));
    if (mended[0] || this.usualHabits(nameOf(key)).some((isUsual, k) => isUsual && mended[k])) return "right";
    return asWritten.some((reaches, k) => reaches && !mended[k]) ? "follows" : "wrong";
  }

  usualHabits(name) {
    if (!this.usual[name]) {
      const keys = [...this.entries.keys()].filter((key) => nameOf(key) === name).slice(0, MOST_COMPARED);
      const reached = keys.map((key) => this.reach(key, this.afresh(key))[0]);
      const support = reached[0].map((_, habit) => reached.filter((each) => each[habit]).length);
      this.usual[name] = support.map((count) => count > Math.max(...support) / 2);
    }
    return this.usual[name];
  }

  gives(key) {
    return this.reach(key, this.afresh(key))[0].includes(true);
  }

  afresh(key) {
    const tree = this.tree(key);
    for (const input of inputsOf(tree)) this.settle(input.key);
    const worked = tree === null ? this.steps.value(key) : this.evaluate(key, tree);
    return this.rounding.crowd((k) => member(worked, k));
  }

  // For each reading and habit, whether the entry lies among the ways of carrying.
  reach(key, worked) {
    const [given, room, { habits }] = [this.entries.get(key), this.room(key), this.rounding];
    const reaches = (k) => {
      const ways = worked.subarray(k * WAYS, (k + 1) * WAYS);
      return Math.min(...ways) - room <= given && given <= Math.max(...ways) + room;
    };
    return [range(0, habits - 1).map(reaches), range(habits, 2 * habits - 1).map(reaches)];
  }

  // One cell for each formula that was worked out on the way to this marked cell.
  behind(key) {
    const met = [...this.carried.keys()];
    const before = [...met.slice(0, met.includes(key) ? met.indexOf(key) : undefined), key];
    return [
      ...new Map(before.map((cell) => [JSON.stringify([nameOf(cell), this.steps.rule(cell).formula]), cell])).values(),
    ];
  }

  differs(other, key) {
    return !(Math.abs(this.worked.get(key)[0] - other.worked.get(key)[0]) <= this.room(key) / 10);
  }

  isCut(key) {
    const [given, crowd] = [this.entries.get(key), this.worked.get(key)];
    const unrounded = [0, crowd.length / 2].flatMap((first) => [...crowd.subarray(first, first + WAYS)]);
    const lost = unrounded.filter((worked) => worked * given >= 0).map((worked) => Math.abs(worked) - Math.abs(given));
    return lost.some((gap) => gap > 0 && gap < 10 ** -this.rounding.decimals(key)) && !this.isWhole(key);
  }

  isWhole(key) {
    return this.steps.about(key).isWhole && !Number.isNaN(this.steps.value(key));
  }

  room(key) {
    return this.isWhole(key)
      ? 0
      : 0.500001 * 10 ** -this.rounding.decimals(key) + 1e-10 * Math.abs(this.entries.get(key));
  }

  isPlainlyRight(key) {
    return this.entries.has(key) && Math.abs(this.entries.get(key) - this.steps.value(key)) <= this.room(key);
  }

  settle(goal) {
    const [waiting, trees] = [[goal], new Map()];
    while (waiting.length) {
      const key = waiting.at(-1);
      if (!this.carried.has(key) && !trees.has(key)) {
        trees.set(key, this.tree(key));
        waiting.push(...inputsOf(trees.get(key)).map((input) => input.key));
        continue;
      }
      if (!this.carried.has(key)) {
        const worked = this.work(key, trees.get(key));
        this.carried.set(key, this.entries.has(key) ? this.judged(key, worked) : worked);
      }
      waiting.pop();
    }
  }

  tree(key) {
    const [row] = rowsOf(key);
    const isOutside = (row < this.steps.about(key).start || row > this.steps.lastRow(key)) && !this.steps.horizon(key);
    const usual = isOutside ? null : this.steps.rule(key).formula;
    return this.steps.bind(key, this.slip && key in this.slip.formulas ? this.slip.formulas[key] : usual);
  }

  chance(key, way) {
    return (this.rounding.draws.chances[key][way] + 0.5) / 128;
  }

  work(key, tree) {
    const right = this.steps.value(key);
    const worked = tree === null ? right : this.evaluate(key, tree);
    const noise = range(0, WAYS - 1).map(
      (way) => (way < 5 ? 1 : -1) * NOISE * this.chance(key, way % 5) * !this.isWhole(key),
    );
    return this.rounding.crowd((k, way, asWritten) => {
      const value = member(worked, k) * (1 + noise[way]);
      if (this.slip) return Number.isNaN(value) ? right : value;
      return Number.isNaN(right) && !asWritten ? NaN : value;
    });
  }

  evaluate(key, tree) {
    const { rounding } = this;
    const numberOf = ({ key: source }) => {
      if (!this.carried.has(source)) return NaN;
      const { row, formula, note } = this.steps.about(source);
      const isKept = this.strict || !(row || formula || note) || this.entries.has(source) || this.isWhole(source);
      return isKept
        ? this.carried.get(source)
        : rounding.rounded(this.carried.get(source), rounding.ofInput(source, key));
    };
    const apply = (operation, [a, b = 0]) => rounding.crowd((k) => operation(member(a, k), member(b, k)));
    const isTwoProducts = tree[0] === "+" && tree[1][0] === "*" && tree[2][0] === "*";
    if (!isTwoProducts || !rowsOf(key).length || this.strict) return evaluate(tree, numberOf, apply);
    return apply(
      OPERATIONS["+"],
      tree.slice(1).map((term) => rounding.rounded(evaluate(term, numberOf, apply), rounding.ofTerms(key))),
    );
  }

  // Marks a cell that the student wrote, and gives what later cells are worked out from.
  judged(key, worked) {
    const [given, room, right] = [this.entries.get(key), this.room(key), this.steps.value(key)];
    const [mended, asWritten] = this.reach(key, worked);
    const isRight = mended.includes(true) || this.isPlainlyRight(key);
    this.worked.set(key, worked);
    this.marks.set(key, isRight ? "right" : asWritten.includes(true) ? "follows" : "wrong");
    const leans = range(0, WAYS - 1).map((way) => Math.sign(this.chance(key, way)));
    const takesWritten = [true, false, this.rounding.isStart(key), ...leans.slice(3).map((lean) => lean < 0)];
    const hidden = [0, 1, -1, ...leans.slice(3)];
    return this.rounding.crowd((k, way, isSecond) => {
      if (this.isWhole(key)) return isSecond ? given : right;
      if (!isRight) return isSecond ? given + hidden[way] * room : worked[k];
      const first = worked[k % (worked.length / 2)];
      return takesWritten[way]
        ? given
        : Math.min(Math.max(Number.isNaN(first) ? right : first, given - room), given + room);
    });
  }
}
