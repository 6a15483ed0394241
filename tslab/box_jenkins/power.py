"""The Box-Cox transformation (transformasi Box-Cox), for a spread that changes with the level."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.box_jenkins.power_profile import TRENDS, WIDEST, Profile
from tslab.core import checks
from tslab.core.chart import Chart, Guide, Layer, Line, Panel, observed, time_panel
from tslab.core.limits import LARGEST_VALUE
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.result import Worked
from tslab.core.series import as_numbers, as_series, require_positive
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.timeindex import place
from tslab.core.types import Floats, SeriesLike, frozen


def transform(logs: Floats, power: float) -> Floats:
    """(y^λ - 1)/λ from ln y, in a form that stays exact as λ nears 0."""
    with np.errstate(over="ignore"):
        return np.expm1(power * logs) / power if power else logs


def box_cox(y: SeriesLike, power: float | None = None, trend: str = "constant") -> "BoxCox":
    """w = (y^λ - 1)/λ, or ln y when λ = 0. `.transformed` is w, and `.inverse(values)` leads back.

    A `power` λ that is left out is the one from -5 to 5 under which w is most like normal noise around a
    "constant" or a "linear" `trend`, as in R's MASS::boxcox.
    """
    series = as_series(y)
    require_positive(series, "The Box-Cox transformation", "Add a constant to y so that all are above 0.")
    logs, profile = np.log(series.to_numpy()), Profile(series, checks.choice(trend, "trend", TRENDS))
    chosen = profile.best if power is None else checks.number(power, "power")
    if abs(chosen) > WIDEST:
        raise InputError(f"power must lie from -{WIDEST} to {WIDEST}, but it is {chosen:g}. The log is 0.")
    values = transform(logs, chosen)
    rescale = (
        f"Use a power nearer to 0, or first divide y by {10 ** round(np.median(logs) / math.log(10)):g}."
    )
    if np.abs(values).max() > LARGEST_VALUE:
        raise InputError(f"y to the power {chosen:g} is too large to work with. {rescale}")
    doubts = []
    if power is None and abs(chosen) == WIDEST:
        doubts.append(
            f"The best power is {chosen:g}, at the end of the search. This happens when y varies little "
            "against its level, and then no transformation is needed."
        )
    if (chosen * logs).max() < math.log(1e-10):
        doubts.append(f"y to the power {chosen:g} is so small that w keeps few of its digits. {rescale}")
    if doubts:
        warn(" ".join(doubts))
    return BoxCox(y=series, power=chosen, values=values, search=profile, is_fitted=power is None)


@frozen
class BoxCox(Worked):
    y: pd.Series
    power: float
    values: Floats
    search: Profile
    is_fitted: bool

    @property
    def transformed(self) -> pd.Series:
        return pd.Series(self.values, self.y.index, name=self.y.name, copy=True)

    @property
    def profile(self) -> pd.Series:
        """The log-likelihood of each power from -5 to 5."""
        return self.search.curve.copy()

    def interval(self, level: float = 0.95) -> pd.Series:
        """The powers that fit nearly as well as the best. Autocorrelation makes the true interval wider."""
        ends = self.search.interval(checks.fraction(level, "level"))
        return pd.Series(ends, ["lower", "upper"], name="power")

    def inverse(self, values: Any) -> Any:
        """Back to the unit of y: a number, a series, or a table of forecasts and their limits.

        A `std_error` column is dropped, because it has no meaning in that unit.
        """
        if isinstance(values, pd.DataFrame):
            return values.drop(columns="std_error", errors="ignore").apply(self.inverse)
        if checks.is_number(values):
            return float(self.inverse([values]).iloc[0])
        series = as_numbers(values, "values")
        w = series.to_numpy()
        with np.errstate(all="ignore"):
            y = np.exp(np.log1p(np.maximum(self.power * w, -1)) / self.power if self.power else w)
        if len(bad := np.flatnonzero(np.isinf(y))):
            raise InputError(
                f"With power {self.power:g}, no finite y has the transformed value {w[bad[0]]:g}, at "
                f"{place(series.index, bad[0])}. Check that the values are on the transformed scale; "
                "for forecasts, use a shorter horizon or a power of 0 or more."
            )
        if len(low := np.flatnonzero(self.power * w < -1)):
            warn(
                f"The value at {place(series.index, low[0])} is below what any positive y gives. It becomes 0."
            )
        return pd.Series(y, series.index, name=series.name)

    @cached_property
    def steps(self) -> StepTable:
        columns = [
            Column("y", "y_t", self.y.to_numpy(), note="An observation."),
            Column(
                "transformed", "w_t", self.values, "(y[t]**power - 1)/power" if self.power else "log(y[t])"
            ),
        ]
        note = "The power with the greatest likelihood." if self.is_fitted else ""
        return StepTable(columns, [Constant("power", "λ", self.power, note=note)], index=self.y.index)

    def report(self) -> Sequence[Block]:
        facts: dict[str, Any] = {"power λ": self.power}
        words = ""
        if self.is_fitted:
            lower, upper = self.interval()
            facts["95% interval"] = f"{lower:.2f} to {upper:.2f}".replace("-", "−")
            around = "a straight trend" if self.search.trend == "linear" else "a constant mean"
            words = f"λ has the greatest likelihood for normal noise around {around}."
        return [Heading("Box-Cox transformation"), words, Pairs(facts), Steps(self.steps, most_rows=6)]

    def chart(self) -> Chart:
        # Only the shape matters, and one scale lets powers be compared.
        shape = (self.transformed - self.values.min()) / (np.ptp(self.values) or 1)
        panel = time_panel(self.y, [observed(shape)], "Transformed", ylabel="w, rescaled from 0 to 1")
        if not self.search.exists:
            return Chart([panel])
        span = 2 if max(abs(self.power), abs(self.search.best)) <= 2 else WIDEST
        curve = self.search.curve.loc[-span:span]
        layers: list[Layer] = [
            Line(curve.index, curve.to_numpy(), role="fit"),
            Guide(y=self.search.cutoff(0.95), label="95% cut-off"),
            Guide(x=self.power, label="power used", role="alert"),
        ]
        return Chart([Panel(layers, "Profile", "power λ", "log-likelihood"), panel], columns=2)
