"""The trends that a decomposition can fit to its seasonally adjusted series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tslab.core.chart import periods
from tslab.core.digits import format_number, without_noise
from tslab.core.steps import Column, Constant, Rule
from tslab.core.types import Floats
from tslab.smoothing.starts import fitted_line

TRENDS = ("linear", "quadratic", "exponential", "moving_average")
_NAMES = "b_0", "b_1"


@dataclass(frozen=True)
class Trend:
    """`ahead` is the formula of the trend h periods after the last one, n."""

    column: Column
    ahead: str
    constants: Sequence[Constant]
    words: str


def linear(adjusted: Floats) -> Trend:
    intercept, slope, working = fitted_line(adjusted, "adjusted[i]", "a", _NAMES)
    values = intercept + slope * periods(len(adjusted))
    return _curve(values, "intercept + slope*{t}", working, f"{format_number(intercept)}{_plus(slope)} t")


def exponential(adjusted: Floats) -> Trend:
    """A line through the logarithms, z = ln a."""
    intercept, slope, working = fitted_line(np.log(adjusted), "log(adjusted[i])", "z", _NAMES)
    values = np.exp(intercept + slope * periods(len(adjusted)))
    words = f"exp({format_number(intercept)}{_plus(slope)} t), which changes by {100 * math.expm1(slope):.2f}% a period"
    return _curve(values, "exp(intercept + slope*{t})", working, words)


def quadratic(adjusted: Floats) -> Trend:
    """Centred squares are uncorrelated with t, so the curve is the straight line plus a separate bend."""
    n, t = len(adjusted), periods(len(adjusted))
    intercept, slope, working = fitted_line(adjusted, "adjusted[i]", "a")
    middle, spread = (n + 1) / 2, (n * n - 1) / 12
    squares = (t - middle) ** 2 - spread
    bends = squares / (squares @ squares)
    b2 = without_noise(float(bends @ (adjusted - adjusted.mean())), bends * adjusted)
    b1, b0 = slope - 2 * b2 * middle, intercept + b2 * (middle**2 - spread)
    square, over = "((i - middle)**2 - spread)", f"(i, 1, {n})"
    working += [
        Constant("spread", "v", spread, f"({n}**2 - 1)/12", "The mean squared distance of t from its mean."),
        Constant("b2", "b_2", b2, f"Sum({square}*adjusted[i], {over})/Sum({square}**2, {over})"),
        Constant("b1", "b_1", b1, "slope - 2*b2*middle"),
        Constant("b0", "b_0", b0, "intercept + b2*(middle**2 - spread)"),
    ]
    words = f"{format_number(b0)}{_plus(b1)} t{_plus(b2)} t²"
    return _curve(b0 + b1 * t + b2 * t**2.0, "b0 + b1*{t} + b2*{t}**2", working, words)


def moving_average(average: Floats, m: int) -> Trend:
    """The moving average itself, continued at each end along its slope over the nearest season."""
    n, t = len(average), periods(len(average))
    first, last = m // 2 + 1, n - m // 2
    span = min(m, last - first)

    def slope(name: str, symbol: str, since: int) -> Constant:
        value = float(average[since + span - 1] - average[since - 1]) / span
        return Constant(
            name, symbol, value, f"(moving_average[{since + span}] - moving_average[{since}])/{span}"
        )

    early, late = slope("early_slope", "b_{first}", first), slope("late_slope", "b_{last}", last - span)
    values = np.where(t < first, average[first - 1] - (first - t) * early.value, average)
    values = np.where(t > last, average[last - 1] + (t - last) * late.value, values)
    note = "The moving average does not reach this end, so it is continued in a straight line."
    ends = (
        Rule(range(1, first), f"moving_average[{first}] - ({first} - t)*early_slope", note),
        Rule(range(last + 1, n + 1), f"moving_average[{last}] + (t - {last})*late_slope", note),
    )
    column = Column("trend", "T_t", values, "moving_average[t]", special=ends)
    words = f"M_t, continued at each end along its slope over the nearest {span} periods"
    return Trend(column, "trend[n] + h*late_slope", [early, late], words)


def _curve(values: Floats, formula: str, working: Sequence[Constant], words: str) -> Trend:
    return Trend(
        Column("trend", "T_t", values, formula.format(t="t")), formula.format(t="(n + h)"), working, words
    )


def _plus(value: float) -> str:
    return f" {'−' if value < 0 else '+'} {format_number(abs(value))}"
