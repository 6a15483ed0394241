"""Working a student's table again, from the student's own numbers.

Each cell is worked out for a crowd of honest students at once, as an array with three axes:

0. two readings: with the wrong cells put right, and with them as written;
1. habits of rounding the numbers that the table does not show;
2. ways of carrying a number forward: as written, or with the digits left in the calculator.

A cell is right when some habit gives it in the first reading. It is a consequence when only the second does.
"""

import ast
import math
from itertools import islice, takewhile
from typing import Any, Literal

import numpy as np
import pandas as pd

from tslab.core import formula
from tslab.core.formula import Ref
from tslab.core.steps import Column, Constant, StepTable
from tslab.marking.cells import Change, Key, horizon, right_formula
from tslab.marking.rounding import NOISE, ON_ARRAYS, WAYS, Rounding, chance, rounded

Mark = Literal["right", "follows", "wrong"]
_MOST_COMPARED = 30  # cells of a column that show its habits
_LONGEST_FOLLOWED = 200  # rows; in a longer table, the hidden digits of a right cell are the exact ones


def formula_of(steps: StepTable, key: Key, is_written: bool, change: Change | None = None) -> str:
    """A cell outside its column has a formula only if the student wrote in it."""
    item = steps.by_name[key.name]
    outside = isinstance(item, Column) and key.rows[0] not in item.rows and not horizon(steps, key)
    text = "" if outside and not is_written else right_formula(steps, key)
    text = change(steps, key, text) if change else text
    return item.looked_up if isinstance(item, Column) and item.looked_up else text


class Reworking:
    """`change` plants a slip in the formulas. `strict` leaves out the rounding of what is not shown."""

    def __init__(self, rounding: Rounding, change: Change | None = None, strict: bool = False) -> None:
        self.rounding, self.steps, self.entries = rounding, rounding.steps, rounding.entries
        self._change, self._strict, self._right = change, strict, rounding.right
        self._carried: dict[Key, Any] = {}
        self._worked: dict[Key, Any] = {}
        self._marks: dict[Key, Mark] = {}
        self._read: dict[tuple[Key, str, bool], Any] = {}  # a hidden number, as one column rounds it
        self._habits: dict[str, Any] = {}

    def mark(self, key: Key) -> Mark:
        if self._is_plainly_right(key):
            return "right"
        self._settle(key)
        if self._marks[key] != "right" or not key.rows:
            return self._marks[key]
        mended, as_written = self._reach(key, self._worked[key])
        if mended[0] or (mended & self._usual_habits(key.name)).any():
            return "right"
        return "follows" if (as_written & ~mended).any() else "wrong"

    def _usual_habits(self, name: str) -> Any:
        """Among so many habits, one gives a wrong number by chance. It will not give the rest of its column."""
        if name not in self._habits:
            keys = list(islice((key for key in self.entries if key.name == name), _MOST_COMPARED))
            support = sum(self._reach(key, self._afresh(key))[0].astype(int) for key in keys)
            self._habits[name] = support > np.max(support) / 2
        return self._habits[name]

    def gives(self, key: Key) -> bool:
        """Whether the formula gives the entry. Unlike `mark`, the right value earns nothing in itself."""
        return self._reach(key, self._afresh(key))[0].any()

    def is_undefined(self, key: Key) -> bool:
        """Whether the cell's formula gives no number, as the root of a negative number does."""
        return bool(np.isnan(self._afresh(key)).all())

    def _afresh(self, key: Key) -> Any:
        tree = self._tree(key)
        for ref in formula.refs(tree) if tree else ():
            self._settle(Key(ref.name, ref.rows))
        worked = self._right(key) if tree is None else self._evaluate(key, tree)
        return np.asarray(worked, dtype=float) + np.zeros((2, 1, 1))

    def _reach(self, key: Key, worked: Any) -> Any:
        """For each reading and habit, whether the entry lies among the ways of carrying."""
        given, room = self.entries[key], self._room(key)
        return (worked.min(axis=2) - room <= given) & (given <= worked.max(axis=2) + room)

    def behind(self, key: Key) -> list[tuple[Key, str]]:
        """One cell for each formula that was worked out on the way to this marked cell."""
        found: dict[tuple[str, str], Key] = {}
        for met in [*takewhile(key.__ne__, self._carried), key]:
            found[met.name, right_formula(self.steps, met)] = met
        return [(met, text) for (_, text), met in found.items()]

    def differs(self, other: "Reworking", key: Key) -> bool:
        """Whether the two give a marked cell different numbers, before any rounding."""
        return not abs(self._worked[key][0, 0, 0] - other._worked[key][0, 0, 0]) <= self._room(key) / 10

    def is_cut(self, key: Key) -> bool:
        """Whether a wrong cell holds the right digits, cut off and not rounded."""
        given, worked = self.entries[key], self._worked[key].astype(float)[:, 0]
        lost = np.abs(worked) - abs(given)
        near = (worked * given >= 0) & (lost > 0) & (lost < 10.0 ** -self.rounding.decimals(key))
        return bool(near.any()) and not self._is_whole(key)

    def _is_whole(self, key: Key) -> bool:
        return isinstance(self._right(key), int)

    def _room(self, key: Key) -> Any:
        if self._is_whole(key):
            return 0
        return 0.500001 * 10.0 ** -self.rounding.decimals(key) + 1e-10 * abs(self.entries[key])

    def _is_plainly_right(self, key: Key) -> bool:
        if key not in self.entries:
            return False
        gap = abs(self.entries[key] - self._right(key))
        return bool(gap == 0 or gap <= self._room(key))

    def _settle(self, goal: Key) -> None:
        """Work out a cell after its inputs. A recursion can be too long for Python to recurse through."""
        waiting, trees = [goal], dict[Key, ast.expr | None]()
        while waiting:
            key = waiting[-1]
            if key not in self._carried and key not in trees:
                is_known = len(self.steps.rows) > _LONGEST_FOLLOWED and self._is_plainly_right(key)
                tree = trees[key] = None if is_known else self._tree(key)
                waiting += [Key(ref.name, ref.rows) for ref in formula.refs(tree)] if tree else []
                continue
            if key not in self._carried:
                worked = self._work(key, trees.pop(key))
                if key in self.entries:
                    self._worked[key] = worked + np.zeros((2, 1, 1), dtype=int)
                    self._marks[key] = self._judge(key)
                self._carried[key] = self._carry(key) if key in self.entries else worked
            waiting.pop()

    def _tree(self, key: Key) -> ast.expr | None:
        text = formula_of(self.steps, key, key in self.entries, self._change)
        return self.rounding.bound(key, text) if text else None

    def _work(self, key: Key, tree: ast.expr | None) -> Any:
        right = self._right(key)
        if isinstance(right, int) and tree is None:
            return np.array([[[right]]] * 2, dtype=object) if key.rows else right
        try:
            worked = right if tree is None else self._evaluate(key, tree)
        except (ArithmeticError, TypeError):  # a student's number made a divisor 0
            worked = math.nan
        if isinstance(right, int):
            return np.asarray(worked, dtype=object) + np.zeros((2, 1, 1), dtype=object)
        noise = NOISE * chance(key)[: WAYS // 2]
        worked = np.asarray(worked, dtype=float) * np.ones((2, 1, 1)) * (1 + np.concatenate([noise, -noise]))
        if not self._change and pd.isna(right):
            worked[0] = math.nan
        # Where a slip has nothing to work with, such as in the first row, the student does the right thing.
        return np.where(np.isnan(worked), right, worked) if self._change else worked

    def _evaluate(self, key: Key, tree: ast.expr) -> Any:
        def value_of(ref: Ref) -> Any:
            source, item = Key(ref.name, ref.rows), self.steps.by_name[ref.name]
            if source not in self._carried:  # a planted slip has made the cell depend on itself
                return math.nan
            is_given = isinstance(item, Constant) and not (item.formula or item.note)
            if self._strict or is_given or source in self.entries or isinstance(ref.value, int):
                return self._carried[source]
            if (link := (source, key.name, key in self.entries)) not in self._read:
                self._read[link] = rounded(self._carried[source], self.rounding.of_input(source, key))
            return self._read[link]

        match tree:
            case ast.BinOp(
                ast.BinOp(_, ast.Mult()) as left, ast.Add(), ast.BinOp(_, ast.Mult()) as right
            ) if key.rows and not self._strict:
                terms = (formula.evaluate(term, value_of, ON_ARRAYS) for term in (left, right))
                return sum(
                    rounded(np.asarray(term, dtype=float), self.rounding.of_terms(key)) for term in terms
                )
        return formula.evaluate(tree, value_of, ON_ARRAYS)

    def _judge(self, key: Key) -> Mark:
        mended, as_written = self._reach(key, self._worked[key])
        if mended.any() or self._is_plainly_right(key):
            return "right"
        return "follows" if as_written.any() else "wrong"

    def _carry(self, key: Key) -> Any:
        """What later cells are worked out from, for a cell that the student wrote and that has its mark."""
        if self._is_whole(key):  # it has no hidden digits
            return np.array([[[self._right(key)]], [[self.entries[key]]]], dtype=object)
        return self._carry_right(key) if self._marks[key] == "right" else self._carry_wrong(key)

    def _carry_right(self, key: Key) -> Any:
        """Each way takes the number as written, or with the digits that were still in the calculator."""
        given, room = self.entries[key], self._room(key)
        worked = np.nan_to_num(self._worked[key][:1], nan=self._right(key))
        in_calculator = np.clip(worked, given - room, given + room)
        # One way always takes what is written, one never does, and one does for starting values. The rest mix.
        takes_written = np.r_[True, False, self.rounding.is_start(key), chance(key)[3:] < 0]
        return np.where(takes_written, given, in_calculator)

    def _carry_wrong(self, key: Key) -> Any:
        """The first reading puts the cell right. The second keeps it, with whatever digits it may hide."""
        # One way hides nothing, one the most that rounds to it, and one the least. The rest mix.
        hidden = np.r_[0, 1, -1, np.sign(chance(key)[3:])] * self._room(key)
        return np.stack(np.broadcast_arrays(self._worked[key][0], self.entries[key] + hidden))
