"""Where a sheet needs more than the step table's own formulas."""

import re
from dataclasses import replace

from tslab.box_jenkins.correlograms import Correlogram
from tslab.core.accuracy import MEASURES, Accuracy
from tslab.core.forecaster import TableForecaster
from tslab.core.result import Result, Worked
from tslab.core.steps import Constant, Rule, StepTable
from tslab.excel.book import LARGEST_WHOLE
from tslab.resampling.generator import Generated

_HALF = 2**16


def live_steps(result: Result) -> StepTable | None:
    """The table to make live; None where there is none that Excel can compute."""
    match result:
        case TableForecaster():
            return _with_measures(result.steps, result.accuracy)
        case Correlogram():
            return _with_rules(result.steps, "p_value", Rule(result.steps.rows, "CHIDIST(Q[k], k)"))
        case Worked() if _is_partly_fitted(result.steps):
            return None
        case Generated():
            return _within_15_digits(result)
    return result.steps if isinstance(result, Worked) else None


def _is_partly_fitted(steps: StepTable) -> bool:
    """Whether forecasts lean on numbers from a likelihood, which would not follow an edit of the sheet."""
    column = steps.by_name.get("forecast")
    return "scaled" in steps.by_name or any(
        rule.rows and not rule.formula for rule in getattr(column, "special", ())
    )


def _with_measures(steps: StepTable, accuracy: Accuracy) -> StepTable:
    """Add the measures, written straight over the table's own errors."""
    if not accuracy.count:
        return steps
    columns = {f"{c.name}[t]": c.formula for c in accuracy.steps.columns if c.name not in steps.by_name}
    scored, measures = accuracy.steps.column("error").filled, []
    for name, text in MEASURES.items():
        text = re.sub(r"\w+\[t\]", lambda cell: columns.get(cell[0]) or cell[0], text)
        text = re.sub(r"SUM\((.*)\)", rf"Sum(\1, (t, {scored[0]}, {scored[-1]}))", text)
        text = re.sub(r"\bk\b", str(accuracy.count), text)
        measures.append(Constant(name, name, accuracy[name], text))
    return replace(steps, constants=[*steps.constants, *measures])


def _within_15_digits(generated: Generated) -> StepTable | None:
    """A remainder needs every digit. So a large Z is multiplied in two halves, as 32-bit generators need."""
    steps, (a, c, m, seed) = generated.steps, generated.parameters.values()
    z = max(m, seed)
    if a * z + c < LARGEST_WHOLE:
        return steps
    if max(a * z // _HALF, (m + a) * _HALF + c) >= LARGEST_WHOLE:
        return None
    halves = f"Mod(Mod(a*floor({{0}}/{_HALF}), m)*{_HALF} + a*Mod({{0}}, {_HALF}) + c, m)"
    return _with_rules(
        steps, "Z", Rule(range(1, 2), halves.format("seed")), Rule(steps.rows, halves.format("Z[t - 1]"))
    )


def _with_rules(steps: StepTable, name: str, *rules: Rule) -> StepTable:
    return replace(steps, columns=[replace(c, special=rules) if c.name == name else c for c in steps.columns])
