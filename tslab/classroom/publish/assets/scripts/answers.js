// Comparing a student's numbers and words with the right ones. It follows exercises/answers.py, rule for rule.

import { decimalsFor, decimalsIn, readNumber } from "./numbers.js";
import { say } from "./page.js";

const USUAL_ROOM = 1e-4;
const decimalsGiven = (number) => Math.max(0, decimalsIn(number));
const isMeasured = (value) => typeof value === "number";

function readWord(text, otherWords) {
  const word = text
    .replace(/^[ ().]+|[ ().]+$/g, "")
    .toLowerCase()
    .replace(/\s+/g, " ");
  return Object.hasOwn(otherWords, word) ? otherWords[word] : word;
}

// Values are kept by the name of their box. A word or a count, which must be exact, comes as { exactly }.
class Comparison {
  constructor(question, typed) {
    Object.assign(this, question, { mine: {}, unread: [] });
    const failed = new Set();
    for (const [box, { part, otherWords }] of Object.entries(this.places)) {
      const text = (typed[box] ?? "").trim();
      const value = typeof this.right[box].exactly === "string" ? readWord(text, otherWords) : readNumber(text);
      if (text && !Number.isNaN(value)) this.mine[box] = value;
      else if (!failed.has(part)) {
        failed.add(part);
        const isPartBlank = Object.keys(this.places).every(
          (other) => this.places[other].part !== part || !typed[other]?.trim(),
        );
        const place = isPartBlank ? part : this.place(box);
        this.unread.push(
          text
            ? say("{place} must be one number, such as 2.5 or 2,5.", { place })
            : say("{place} is still missing.", { place }),
        );
      }
    }
  }

  place(box) {
    const { part, position } = this.places[box];
    if (!position) return part || say("That");
    return part ? say("Value {position} of {part}", { part, position }) : say("Value {position}", { position });
  }

  asked(right) {
    return isMeasured(right) ? Math.min(this.decimals, decimalsFor(right)) : 0;
  }

  room(box, right) {
    return isMeasured(right) ? this.places[box].room || USUAL_ROOM * Math.abs(right) + 1e-12 : 1;
  }

  // The distance that rounding to the digits given does not explain. Words and counts must be equal.
  gap(box, right, fewest = 0) {
    const given = this.mine[box];
    if (!isMeasured(right)) return Number(given !== right.exactly);
    const rounding = 0.5000001 * 10 ** -Math.max(decimalsGiven(given), fewest);
    return Math.max(0, Math.abs(given - right) - rounding - 1e-12 * Math.abs(right));
  }

  agrees(box, right) {
    if (!isMeasured(right)) return !this.gap(box, right);
    const size = Math.abs(right) > 1e-12 ? Math.floor(Math.log10(Math.abs(right))) : -12;
    return this.gap(box, right, Math.min((size >= 0 ? 2 : 1) - size, this.asked(right))) <= this.room(box, right);
  }

  wrong(values) {
    return Object.keys(this.mine).filter((box) => box in values && !this.agrees(box, values[box]));
  }

  isClose(box) {
    const right = this.right[box];
    return (
      isMeasured(right) &&
      Math.abs(this.mine[box] - right) <= Math.min(10 * this.room(box, right), 0.1 * Math.abs(right))
    );
  }

  nearMiss(box) {
    const [given, right, place] = [this.mine[box], this.right[box], this.place(box)];
    const isWithin = (gap, share) => isMeasured(right) && Math.abs(gap) <= share * Math.abs(right);
    if (isWithin(given - right, 0.2) && Math.abs(given - right) <= 10 ** -decimalsGiven(given)) {
      return say("{place} is close. Keep more digits, and round instead of cutting.", { place });
    }
    if (this.isClose(box))
      return say("{place} is close, but not close enough. If you rounded on the way, keep more digits.", { place });
    if (isWithin(given + right, 0.01)) return say("{place} has the wrong sign.", { place });
    if (isWithin(100 * given - right, 0.01))
      return say("{place} is 100 times too small. Is it a percentage?", { place });
    return say("{place} is not right.", { place });
  }

  // The slip that explains the student's numbers at least as well as the answer does, and where it shows.
  likeliestSlip() {
    const { right } = this;
    const misfit = (values, boxes) =>
      boxes.reduce((sum, box) => sum + this.gap(box, values[box]) / this.room(box, right[box]), 0);
    const isAsAsked = (values, boxes) => boxes.every((box) => !this.gap(box, values[box], this.asked(right[box])));
    const differs = (a, b) =>
      isMeasured(b)
        ? Math.abs((a.exactly ?? a) - b) > Math.max(1e-9 * Math.abs(b), 1e-12)
        : (a.exactly ?? a) !== b.exactly;
    let best = null;
    for (const [values, message] of this.slips) {
      const changed = Object.keys(values).filter((box) => box in this.mine && differs(values[box], right[box]));
      const passing = changed.filter((box) => this.agrees(box, right[box]));
      const fits = this.wrong(values).every((box) => passing.includes(box));
      const alone = passing.filter((box) => isAsAsked(values, [box])).map((box) => [box]);
      for (const boxes of fits ? [changed, ...alone] : alone) {
        const lead = misfit(right, boxes) - misfit(values, boxes);
        if (lead >= 0 && !isAsAsked(right, boxes) && !(best?.lead >= lead)) best = { lead, message, boxes };
      }
    }
    return best;
  }

  // Adds the slip to the faults, and gives the advice.
  blame({ message, boxes }, faults) {
    const off = boxes.filter((box) => this.gap(box, this.right[box], this.mine[box] ? 0 : this.asked(this.right[box])));
    const place = this.place(off[0] ?? boxes[0]);
    if (!off.length)
      faults[boxes[0]] = say("{place} has too few digits to tell the answer from a common slip.", { place });
    else if (off.every((box) => !(box in faults) || this.isClose(box)))
      faults[off[0]] = say("{place} is close, but the result of a common slip is closer.", { place });
    else {
      for (const box of off) faults[box] = say("{place} is not right.", { place: this.place(box) });
      return message;
    }
    return say("If your method was right, keep more digits. The slip is this: {message}", { message });
  }

  verdict() {
    let praise = say("Well done.");
    for (const [values, message] of this.conventions) {
      const other = { ...this.right, ...values };
      const [before, after] = [this.wrong(this.right), this.wrong(other)];
      if (after.length < before.length && after.every((box) => before.includes(box)))
        [this.right, praise] = [other, message];
    }
    const faults = Object.fromEntries(this.wrong(this.right).map((box) => [box, this.nearMiss(box)]));
    const slip = this.likeliestSlip();
    const advice = slip ? this.blame(slip, faults) : say("Try again, or ask for the hint.");
    const boxes = Object.keys(this.places).filter((box) => box in faults);
    if (!boxes.length && !this.unread.length) return { correct: true, message: praise };
    const firsts = boxes.filter((box, k) => !k || this.places[box].part !== this.places[boxes[k - 1]].part);
    return {
      correct: false,
      message: [...firsts.map((box) => faults[box]), ...this.unread, advice].join(" "),
      boxes: firsts,
    };
  }
}

export const judge = (question, typed) => new Comparison(question, typed).verdict();
