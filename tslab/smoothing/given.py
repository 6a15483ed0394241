"""Starting values that a student typed: checking them, and noticing the usual mix-ups."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import periods
from tslab.core.limits import LARGEST_VALUE
from tslab.core.problems import InputError
from tslab.core.series import as_series
from tslab.core.types import Floats
from tslab.smoothing.seasons import ADDITIVE, MULTIPLICATIVE, Seasonality
from tslab.smoothing.starts import Seed, Start


def given_parts(initial: Any, count: int, shape: str, rules: Sequence[str]) -> list[Any]:
    """The parts of `initial`, where it names none of the `rules`."""
    parts = initial.tolist() if isinstance(initial, np.ndarray | pd.Series) else initial
    if not isinstance(parts, tuple | list) or len(parts) != count:
        checks.choice(initial, "initial", rules, shape)
    return list(parts)


def given_seed(value: object, name: str) -> Seed:
    number = checks.number(value, name)
    if abs(number) > LARGEST_VALUE:
        raise InputError(f"{name} is {number:.3g}, too large to square safely. Give it in the unit of y.")
    return Seed(number)


def given_line(y: Floats, level: object, trend: object) -> Start:
    seeds = {
        "level": given_seed(level, "The starting level"),
        "trend": given_seed(trend, "The starting trend"),
    }
    doubt = _swap_doubt(y[:12], seeds["level"].value, seeds["trend"].value)
    return Start(0, seeds, "the numbers given", doubt=doubt)


def given_season(y: Floats, parts: Sequence[object], m: int, kind: Seasonality) -> Start:
    factors = as_series(parts[2], "The list of starting factors").tolist()
    if len(factors) != m:
        raise InputError(
            f"initial has {len(factors)} factors, but the period is {m}. Give one for each season."
        )
    if kind is MULTIPLICATIVE and min(factors) <= 0:
        raise InputError(
            f"Multiplicative factors are above 0 and average about 1, but one of those given is {min(factors):g}. "
            'Correct them, or use seasonal="additive".'
        )
    line = given_line(y, parts[0], parts[1])
    return replace(
        line, seeds={**line.seeds, "season": Seed(factors)}, doubt=line.doubt or _kind_doubt(factors, kind)
    )


def _swap_doubt(y: Floats, level: float, trend: float) -> str:
    """Words for a line that is far from the first values, and near them once its two numbers are swapped."""
    t, size = periods(len(y)), np.abs(y).sum()
    miss, swapped_miss = np.abs(y - level - trend * t).sum(), np.abs(y - trend - level * t).sum()
    if abs(trend) <= abs(level) or not swapped_miss < 0.6 * size < miss / 2:
        return ""
    return (
        f"The starting level is {level:g} and the starting trend is {trend:g}, but the data suit the "
        "opposite order. Check that initial has the level first, and then the trend."
    )


def _kind_doubt(factors: Sequence[float], kind: Seasonality) -> str:
    mean = float(np.mean(factors))
    if kind is MULTIPLICATIVE and not 0.5 < mean < 1.9:
        return (
            f"Multiplicative factors average about 1, but those given average {mean:.4g}. "
            "Divide each by that average: an index of 120% is the factor 1.2."
        )
    if kind is ADDITIVE and min(factors) > 0 and 0.9 < mean < 1.1:
        return (
            "Additive factors add up to about 0, but those given are all positive and average about 1. "
            'If they are ratios, use seasonal="multiplicative".'
        )
    return ""
