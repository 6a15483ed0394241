"""Checks that the tests of every chapter share."""

import ast
import itertools
import os
import shutil

import numpy as np
import pandas as pd
import pytest
import sympy

from tslab.core.steps import Column, Constant


def assert_formulas_match(steps, rel=1e-8):
    """Every cell and constant with a formula equals it; every other one says where it came from."""
    checked = 0
    for item in steps.by_name.values():
        for rows in _cells(item):
            line = steps.explain(item.name, *rows)
            if line.tree is None:
                assert line.note, (item.name, rows)
                continue
            size = max([abs(line.value), *(abs(float(value)) for value in line.inputs.values())])
            worked = float(line.formula.xreplace({k: sympy.sympify(v) for k, v in line.inputs.items()}))
            assert worked == pytest.approx(line.value, rel=rel, abs=rel * 1e-3 * size), (item.name, rows)
            checked += 1
    assert checked


def _cells(item):
    if isinstance(item, Constant):
        return [()]
    return (np.argwhere(~pd.isna(item.values)) + item.start).tolist()


def read_by_sympy(steps, name, t):
    """The value of a cell when SymPy alone, without tslab's own parser, reads its column's formula."""
    text = steps.column(name).rule(t).formula
    names = {node.id for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)}
    known = {key: item for key, item in steps.by_name.items() if key in names}
    symbols = {
        k: sympy.IndexedBase(k) if isinstance(v, Column) else sympy.sympify(v.value) for k, v in known.items()
    }
    expression = sympy.sympify(text, locals=symbols).subs(sympy.Symbol(steps.row), t).doit()
    cells = {c: known[str(c.base)].value(*map(int, c.indices)) for c in expression.atoms(sympy.Indexed)}
    return float(expression.xreplace(cells))


def drive_to_the_ends(explorer):
    """Each control alone, then all together, at each end: every setting gives a result or a message."""
    start, pictures, works = explorer.settings, {bytes(explorer.picture.value)}, explorer.result is not None
    assert works, explorer.message
    ends = {
        c.name: (c.values if hasattr(c, "options") and not c.sliding else [c.values[0], c.values[-1]])
        for c in explorer.plan.controls
    }
    for name, values in ends.items():
        for value in values:
            explorer.controls[name].value = value
            _assert_shows_something(explorer)
            pictures.add(bytes(explorer.picture.value))
        explorer.set(**start)
    for end in 0, -1:
        _assert_shows_something(explorer.set(**{name: values[end] for name, values in ends.items()}))
    explorer.set(**start)
    for column, t in itertools.product(explorer.column.options, (explorer.t.min, explorer.t.max)):
        explorer.column.value, explorer.t.value = column, t
        _assert_shows_something(explorer)
    assert len(pictures) > 1


def _assert_shows_something(explorer):
    shown = repr(explorer)
    if explorer.result is None:
        assert len(explorer.message.split()) > 5, explorer.settings
        assert explorer.message[:12] in explorer.still() or "'" in explorer.message[:12]
    else:
        assert bytes(explorer.picture.value).startswith(b"\x89PNG")
        assert not {"nan", "inf", "-inf"} & set(shown.split()), shown


def program(*names):
    """The path of an installed program. Without it a test is skipped, except in CI."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path
