"""The Box-Cox transformation (transformasi Box-Cox), for a spread that changes with the level."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.box_jenkins.power_profile import TRENDS, USUAL_REACH, Profile
from tslab.core import checks
from tslab.core.chart import Chart, Guide, Layer, Line, Panel, observed, time_panel
from tslab.core.digits import clear_of
from tslab.core.limits import LARGEST_VALUE
from tslab.core.problems import InputError, warn
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.result import Worked
from tslab.core.series import as_numbers, as_series, require_positive
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.types import Floats, SeriesLike, frozen

# Outside these sizes of y^λ, subtracting 1 wipes out its digits, or its square overflows.
_WORKABLE = 1e-10, LARGEST_VALUE / 1e10


def transform(logs: Floats, power: float) -> Floats:
    """(y^λ - 1)/λ from ln y, in a form that stays exact as λ nears 0."""
    with np.errstate(over="ignore"):
        return np.expm1(power * logs) / power if power else logs


def box_cox(y: SeriesLike, power: float | None = None, trend: str = "constant") -> "BoxCox":
    """w = (y^λ - 1)/λ, or ln y when λ = 0. `.transformed` is w, and `.inverse(values)` leads back.

    A `power` λ that is left out is the one under which w is most like normal noise around a "constant" or
    a "linear" `trend`, as in R's MASS::boxcox. Where y^λ is too large or too small to work with, y is
    first divided by a typical value, `.unit`. That changes only the origin and the scale of w.
    """
    profile = profile_of(y, trend)
    chosen = profile.best if power is None else checks.number(power, "power")
    result = BoxCox.of(profile, chosen, _WORKABLE, is_fitted=power is None)
    doubts = [result.extreme if power is None else "", result.rescaling]
    if any(doubts):
        warn(" ".join(filter(None, doubts)))
    return result


def profile_of(y: SeriesLike, trend: str) -> Profile:
    series = as_series(y)
    require_positive(series, "The Box-Cox transformation", "Add a constant to y so that all are above 0.")
    return Profile(series, checks.choice(trend, "trend", TRENDS))


@frozen
class BoxCox(Worked):
    """w is the transformation of y/`unit`. The unit is 1 unless y^λ would be too large or too small."""

    y: pd.Series
    power: float
    unit: float
    values: Floats
    search: Profile
    is_fitted: bool

    @classmethod
    def of(cls, profile: Profile, power: float, sizes: tuple[float, float], *, is_fitted: bool) -> Self:
        """y keeps its own unit if the largest y^λ lies between the two `sizes`."""
        y, unit = profile.y.to_numpy(), 1.0
        logs = np.log(y)
        if not math.log(sizes[0]) <= (power * logs).max() <= math.log(sizes[1]):
            digits = min(15, 3 + max(0, int(math.log10(abs(power)))))
            unit = float(f"{math.exp(logs.mean()):.{digits}g}")
        values = transform(np.log(y / unit), power)
        if np.abs(values).max() > LARGEST_VALUE:
            raise InputError(f"y to the power {power:g} is too large to work with. Use a power nearer to 0.")
        return cls(y=profile.y, power=power, unit=unit, values=values, search=profile, is_fitted=is_fitted)

    @property
    def rescaling(self) -> str:
        """Why y was divided first; empty when it was not."""
        if self.unit == 1:
            return ""
        return (
            f"y to the power {self.power:g} is too far from 1 to work with, so y is first divided by "
            f"{self.unit:.15g}. That changes only the origin and the scale of the transformed values."
        )

    @property
    def extreme(self) -> str:
        """The doubt about a best power far from those in use; empty when it is not one."""
        if abs(self.search.best) <= USUAL_REACH:
            return ""
        found = f"The best power, {self.search.best:.4g}, is far outside the usual -2 to 2."
        lower, upper = self.interval()
        if lower <= 1 <= upper:
            return f"{found} Its 95% interval includes 1, so no transformation is needed."
        return f"{found} A trend, a jump or a few odd values can cause that, so look at a plot before you use it."

    def _reading(self) -> str:
        lower, upper = self.interval()
        if lower <= 1 <= upper:
            return "The interval includes 1, so it gives no reason to transform."
        if lower <= 0 <= upper:
            return "The interval leaves out 1 and includes 0, so the logarithm will do."
        return "The interval leaves out both 1 (no transformation) and 0 (the logarithm)."

    @property
    def transformed(self) -> pd.Series:
        return pd.Series(self.values, self.y.index, name=self.y.name, copy=True)

    @property
    def profile(self) -> pd.Series:
        """The log-likelihood of each power from -5 to 5, and further where the 95% interval goes further."""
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
            y = self.unit * np.exp(np.log1p(np.maximum(self.power * w, -1)) / self.power if self.power else w)
        if len(bad := np.flatnonzero(np.isinf(y))):
            raise InputError(
                f"With power {self.power:g}, no finite y has the transformed value {w[bad[0]]:g}, in "
                f"row {bad[0] + 1}. Check that the values are on the transformed scale; "
                "for forecasts, use a shorter horizon or a power of 0 or more."
            )
        if len(low := np.flatnonzero(self.power * w < -1)):
            warn(f"The value in row {low[0] + 1} is below what any positive y gives. It becomes 0.")
        return pd.Series(y, series.index, name=series.name)

    @cached_property
    def steps(self) -> StepTable:
        y = "y[t]" if self.unit == 1 else "(y[t]/unit)"
        columns = [
            Column("y", "y_t", self.y.to_numpy(), note="An observation."),
            Column(
                "transformed", "w_t", self.values, f"({y}**power - 1)/power" if self.power else "log(y[t])"
            ),
        ]
        note = "The power with the greatest likelihood." if self.is_fitted else ""
        constants = [Constant("power", "λ", self.power, note=note)]
        if self.unit != 1:
            constants.append(
                Constant("unit", "g", self.unit, note="A typical value of y: its geometric mean, rounded.")
            )
        return StepTable(columns, constants, index=self.y.index)

    def report(self) -> Sequence[Block]:
        facts: dict[str, Any] = {"power λ": self.power}
        words = reading = ""
        if self.is_fitted:
            lower, upper = (clear_of(end, [0, 1], 2) for end in self.interval())
            facts["95% interval"] = f"{lower} to {upper}".replace("-", "−")
            around = "a straight trend" if self.search.trend == "linear" else "a constant mean"
            words = f"λ has the greatest likelihood for normal noise around {around}."
            reading = (
                f"{self._reading()} It assumes independent noise, so in a time series it is often too narrow."
            )
        table = Steps(self.steps, most_rows=6)
        return [Heading("Box-Cox transformation"), words, Pairs(facts), reading, self.rescaling, table]

    def chart(self) -> Chart:
        # Only the shape matters, and one scale lets powers be compared.
        shape = (self.transformed - self.values.min()) / (np.ptp(self.values) or 1)
        panel = time_panel(self.y, [observed(shape)], "Transformed", ylabel="w, rescaled from 0 to 1")
        if not self.search.exists:
            return Chart([panel])
        curve = self.search.curve
        curve = curve.loc[-2:2] if max(abs(self.power), abs(self.search.best)) <= 2 else curve
        layers: list[Layer] = [
            Line(curve.index, curve.to_numpy(), role="fit"),
            Guide(y=self.search.cutoff(0.95), label="95% cut-off"),
            Guide(x=self.power, label="power used", role="alert"),
        ]
        return Chart([Panel(layers, "Profile", "power λ", "log-likelihood"), panel], columns=2)
