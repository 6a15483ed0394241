"""What a page needs to mark a table as `check` does: each slip's formulas, and the draws behind the habits of rounding.

The page's scripts/marking.js follows rounding.py and reworking.py. A test holds their verdicts equal.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from tslab.core import formula
from tslab.core.speech import say
from tslab.core.steps import StepTable
from tslab.marking.cells import Change, Key, bound, right_formula, right_value
from tslab.marking.reworking import formula_of
from tslab.marking.rounding import chance, leaves_exact, picks
from tslab.marking.slips import SLIPS

_COUNTS_OF_CHOICES = range(4, 21)  # a table shows at most so many different numbers of decimals


def marking_data(
    steps: StepTable, cells: Iterable[tuple[str, int]], tree: Callable[[str], Any]
) -> dict[str, Any]:
    """`cells` are those that a student may fill in, and `tree` turns a formula into data."""
    written = [Key(name, (row,)) for name, row in cells]
    usual = _behind(steps, written, None)
    keys, slips = set(usual), []
    for slip in SLIPS:
        met = _behind(steps, written, slip.change)
        texts = {key: [formula_of(steps, key, key in written, c) for c in (None, slip.change)] for key in met}
        changed = {_name(key): tree(new) for key, (old, new) in texts.items() if new != old}
        if changed:
            own = {key: right_formula(steps, key) for key in usual}
            touched = [_name(key) for key, text in own.items() if slip.change(steps, key, text) != text]
            slips.append({"message": say(slip.message), "formulas": changed, "touches": touched})
            keys |= set(met)
    names = sorted({key.name for key in keys})
    return {
        "slips": slips,
        "chances": {_name(key): (128 * chance(key) - 0.5).astype(int).tolist() for key in sorted(keys)},
        "picks": {name: {n: picks(name, n).tolist() for n in _COUNTS_OF_CHOICES} for name in names},
        "exact": {f"{a} {b}": "".join(map(str, 1 * leaves_exact(a, b))) for a in names for b in names},
    }


def _behind(steps: StepTable, written: list[Key], change: Change | None) -> list[Key]:
    """The cells, and all that they are worked out from."""
    found = list(written)
    for key in found:
        if text := formula_of(steps, key, key in written, change):
            inputs = (
                Key(ref.name, ref.rows)
                for ref in formula.refs(bound(steps, key, text, partial(right_value, steps)))
            )
            found += [source for source in dict.fromkeys(inputs) if source not in found]
    return found


def _name(key: Key) -> str:
    return " ".join(map(str, (key.name, *key.rows)))
