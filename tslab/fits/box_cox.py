"""The Box-Cox transformation (transformasi Box-Cox), and fitting any method on its scale."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, frozen
from tslab.core.chart import Chart, Guide, Layer, Line, Panel, observed, time_panel
from tslab.core.checks import LARGEST_VALUE, InputError, warn, warn_of
from tslab.core.distributions import chi_squared
from tslab.core.notation import Marked, clear_of, format_number
from tslab.core.report import Block, Heading, Pairs, Steps
from tslab.core.series import as_numbers, as_series, is_flat, require_positive, varying_series
from tslab.core.speech import joined, later, say
from tslab.core.steps import Column, Constant, StepTable, observations
from tslab.fits.diagnostics import Diagnostics
from tslab.fits.forecaster import Forecaster, apply_method
from tslab.fits.intervals import fan
from tslab.fits.result import Worked
from tslab.fits.source import runs
from tslab.methods import Floats
from tslab.methods import stationarity as textbook

# ── How likely each Box-Cox power is.

TRENDS = ("constant", "linear")
USUAL_REACH = 5
_LEAST = 4
_GRID = np.arange(-10 * USUAL_REACH, 10 * USUAL_REACH + 1) / 10
_FALL = 2  # of the log-likelihood: a little more than that to the ends of the 95% interval


@dataclass(frozen=True, eq=False)
class Profile:
    """The likelihood of normal noise around the `trend`, with the trend and variance at their best."""

    y: pd.Series
    trend: str
    shift: float = 0.0

    @property
    def shifted(self) -> Floats:
        return self.y.to_numpy() + self.shift

    @property
    def exists(self) -> bool:
        return len(self.y) >= _LEAST and not is_flat(self.shifted, self.shifted.max())

    @cached_property
    def _logs(self) -> tuple[np.ndarray, float]:
        """ln y around its mean, so that the unit of y drops out of the search; and that mean."""
        y = varying_series(self.shifted, say("Choosing a Box-Cox power"), _LEAST).to_numpy()
        logs = np.log(y)
        return logs - logs.mean(), float(logs.mean())

    def log_likelihood(self, power: float) -> float:
        return textbook.power_likelihood(*self._logs, power, self.trend)

    @cached_property
    def curve(self) -> pd.Series:
        """From -5 to 5, and on from there until the curve has clearly fallen, as in the end it always does."""
        values = {power: self.log_likelihood(power) for power in _GRID.tolist()}
        for end in -USUAL_REACH, USUAL_REACH:
            while values[end] > max(values.values()) - _FALL:
                values |= {
                    power: self.log_likelihood(power) for power in np.linspace(end, 2 * end, 26).tolist()
                }
                end *= 2
        return pd.Series(values, name="log_likelihood").sort_index().rename_axis("power")

    @cached_property
    def best(self) -> float:
        from scipy.optimize import minimize_scalar

        powers, top = self.curve.index, int(self.curve.argmax())
        bounds = powers[top - 1], powers[top + 1]
        found = minimize_scalar(lambda x: -self.log_likelihood(x), bounds=bounds, options={"xatol": 1e-8})
        return round(float(found.x), 6) + 0.0 if -found.fun > self.curve.max() + 1e-9 else float(powers[top])

    def cutoff(self, level: float) -> float:
        return self.log_likelihood(self.best) - float(chi_squared(1).quantile(level)) / 2

    def interval(self, level: float) -> list[float]:
        from scipy.optimize import brentq

        cutoff = self.cutoff(level)

        def excess(power: float) -> float:
            return self.log_likelihood(power) - cutoff

        def limit(step: float) -> float:
            while excess(self.best + step) >= 0:
                step *= 2
            return float(brentq(excess, self.best, self.best + step))

        return [limit(-1), limit(1)]


# ── The transformation.

# Outside these sizes of y^λ, subtracting 1 wipes out its digits, or its square overflows.
_WORKABLE = 1e-10, LARGEST_VALUE / 1e10


@runs(textbook.box_cox, textbook.power_likelihood)
def box_cox(y: SeriesLike, power: float | None = None, trend: str = "constant", shift: float = 0) -> "BoxCox":
    """Transform a series so that its spread no longer changes with its level.

    Parameters
    ----------
    y : series
        Values in time order, which are above 0 once `shift` is added.
    power : float, optional
        The power λ. Left out, it is the one under which w is most like normal noise around the trend,
        as in R's MASS::boxcox.
    trend : {"constant", "linear"}
        What that noise lies around.
    shift : float
        A number that is added to y first, such as 1 for rainfall with zeros. `.inverse` takes it off again.

    Notes
    -----
    Chapter 11::

        w_t = (y_t^λ - 1)/λ,   or ln y_t when λ = 0

    `.transformed` is w, and `.inverse(values)` leads back. Where y^λ is too large or too small to work
    with, y is first divided by a typical value, `.unit`. That changes only the origin and the scale of
    w.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.box_cox([1, 4, 9], power=0.5).transformed.round(4).tolist()
    [0.0, 2.0, 4.0]
    >>> round(ts.box_cox(ts.datasets.load("air_passengers")).power, 2)
    0.15
    """
    profile = profile_of(y, trend, shift)
    chosen = profile.best if power is None else checks.number(power, "power")
    result = BoxCox.of(profile, chosen, _WORKABLE, is_fitted=power is None)
    warn_of(result.extreme if power is None else "", result.rescaling)
    return result


def profile_of(y: SeriesLike, trend: str, shift: object = 0) -> Profile:
    series, added = as_series(y), checks.number(shift, "shift")
    if abs(added) > LARGEST_VALUE:
        raise InputError(
            say("shift is {added:.3g}, too large to square safely. Give it in the unit of y.").format(
                added=added
            )
        )
    remedy = say("Add a constant with shift={shift:g}. It is taken off again afterwards.").format(
        shift=usual_shift(series)
    )
    require_positive(series + added, say("The Box-Cox transformation"), remedy, "y + shift" if added else "y")
    return Profile(series, checks.choice(trend, "trend", TRENDS), added)


def usual_shift(y: pd.Series) -> float:
    """A round number that lifts every value above 0, and is small beside the usual one."""
    low = min(float(y.min()), 0.0)
    above = (y - low)[y > low]
    digits = math.floor(math.log10(above.median())) if len(above) else 0
    size = 10.0 ** (digits - 1 if digits > 0 else digits)
    return float(f"{size * (1 + math.ceil(-low / size)):.6g}")


@frozen
class BoxCox(Worked):
    """w is the transformation of (y + `shift`)/`unit`. The unit is 1 unless y^λ would be too large or too small."""

    y: pd.Series
    power: float
    unit: float
    values: Floats
    search: Profile
    is_fitted: bool

    @classmethod
    def of(cls, profile: Profile, power: float, sizes: tuple[float, float], *, is_fitted: bool) -> Self:
        """y keeps its own unit if the largest y^λ lies between the two `sizes`."""
        y, unit = profile.shifted, 1.0
        logs = np.log(y)
        if not math.log(sizes[0]) <= (power * logs).max() <= math.log(sizes[1]):
            digits = min(15, 3 + max(0, int(math.log10(abs(power)))))
            unit = float(f"{math.exp(logs.mean()):.{digits}g}")
        with np.errstate(over="ignore"):
            values = textbook.box_cox(y / unit, power)
        if np.abs(values).max() > LARGEST_VALUE:
            raise InputError(
                say("y to the power {power:g} is too large to work with. Use a power nearer to 0.").format(
                    power=power
                )
            )
        return cls(y=profile.y, power=power, unit=unit, values=values, search=profile, is_fitted=is_fitted)

    @property
    def shift(self) -> float:
        return self.search.shift

    def _of(self, y: str, shift: str, unit: str) -> str:
        """What is transformed, written with these names."""
        shifted = f"({y} + {shift})" if self.shift else y
        return shifted if self.unit == 1 else f"({shifted}/{unit})"

    def _apply(self, coming: pd.Series, name: str) -> pd.Series:
        require_positive(
            coming + self.shift,
            say("The Box-Cox transformation"),
            say("Fit again with a larger shift=."),
            f"{name} + shift" if self.shift else name,
        )
        return pd.Series(
            textbook.box_cox((coming.to_numpy() + self.shift) / self.unit, self.power), coming.index
        )

    @property
    def rescaling(self) -> str:
        """Why y was divided first; empty when it was not."""
        if self.unit == 1:
            return ""
        return say(
            "y to the power {power:g} is too far from 1 to work with, so y is first divided by "
            "{unit:.15g}. That changes only the origin and the scale of the transformed values."
        ).format(power=self.power, unit=self.unit)

    @property
    def extreme(self) -> str:
        """The doubt about a best power far from those in use; empty when it is not one."""
        if abs(self.search.best) <= USUAL_REACH:
            return ""
        found = say("The best power, {best:.4g}, is far outside the usual -2 to 2.").format(
            best=self.search.best
        )
        lower, upper = self.interval()
        if lower <= 1 <= upper:
            return joined(found, say("Its 95% interval includes 1, so no transformation is needed."))
        return joined(
            found,
            say("A trend, a jump or a few odd values can cause that, so look at a plot before you use it."),
        )

    def _reading(self) -> str:
        lower, upper = self.interval()
        if lower <= 1 <= upper:
            return say("The interval includes 1, so it gives no reason to transform.")
        if lower <= 0 <= upper:
            return say("The interval leaves out 1 and includes 0, so the logarithm will do.")
        return say("The interval leaves out both 1 (no transformation) and 0 (the logarithm).")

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
            y = self.unit * textbook.inverse_box_cox(w, self.power)
        if len(bad := np.flatnonzero(np.isinf(y))):
            raise InputError(
                say(
                    "With power {power:g}, no finite y has the transformed value {w:g}, in "
                    "row {row}. Check that the values are on the transformed scale; "
                    "for forecasts, use a shorter horizon or a power of 0 or more."
                ).format(power=self.power, w=w[bad[0]], row=bad[0] + 1)
            )
        if len(low := np.flatnonzero(self.power * w < -1)):
            warn(
                say(
                    "The value in row {row} is below what any positive y gives. It becomes {least:g}."
                ).format(row=low[0] + 1, least=0 - self.shift)
            )
        return pd.Series(y - self.shift, series.index, name=series.name)

    @cached_property
    def steps(self) -> StepTable:
        formula = textbook.BOX_COX["power" if self.power else "logarithm"].format(
            y=self._of("y[t]", "shift", "unit")
        )
        columns = [
            observations(self.y, say("An observation.")),
            Column("transformed", "w_t", self.values, formula),
        ]
        note = say("The power with the greatest likelihood.") if self.is_fitted else ""
        constants = [Constant("power", "λ", self.power, note=note, is_fitted=self.is_fitted)]
        if self.shift:
            constants.append(
                Constant("shift", "c", self.shift, note=say("Added so that every value is above 0."))
            )
        if self.unit != 1:
            constants.append(
                Constant(
                    "unit", "g", self.unit, note=say("A typical value of y: its geometric mean, rounded.")
                )
            )
        return StepTable(columns, constants, index=self.y.index)

    def report(self) -> Sequence[Block]:
        facts: dict[str, Any] = {
            say("power λ"): self.power,
            **({say("shift c"): self.shift} if self.shift else {}),
        }
        words = reading = ""
        if self.is_fitted:
            lower, upper = (clear_of(end, [0, 1], 2).replace("-", "−") for end in self.interval())
            facts[say("95% interval")] = say("{lower} to {upper}").format(lower=lower, upper=upper)
            around = say("a straight trend") if self.search.trend == "linear" else say("a constant mean")
            words = say("λ has the greatest likelihood for normal noise around {around}.").format(
                around=around
            )
            reading = joined(
                self._reading(),
                say("It assumes independent noise, so in a time series it is often too narrow."),
            )
        table = Steps(self.steps, most_rows=6)
        return [Heading(say("Box-Cox transformation")), words, Pairs(facts), reading, self.rescaling, table]

    def chart(self) -> Chart:
        # Only the shape matters, and one scale lets powers be compared.
        shape = (self.transformed - self.values.min()) / (np.ptp(self.values) or 1)
        panel = time_panel(
            self.y, [observed(shape)], say("Transformed"), ylabel=say("w, rescaled from 0 to 1")
        )
        if not self.search.exists:
            return Chart([panel])
        curve = self.search.curve
        curve = curve.loc[-2:2] if max(abs(self.power), abs(self.search.best)) <= 2 else curve
        layers: list[Layer] = [
            Line(curve.index, curve.to_numpy(), role="fit"),
            Guide(y=self.search.cutoff(0.95), label=say("95% cut-off")),
            Guide(x=self.power, label=say("power used"), role="alert"),
        ]
        return Chart([Panel(layers, say("Profile"), say("power λ"), say("log-likelihood")), panel], columns=2)


# ── Fitting on a transformed scale, and bringing the forecasts back.

# While y^λ lies between these, a search for constants has digits to spare, and the fit can be read.
_COMFORTABLE = 1e-3, 1e15
_UNIT_MATTERS = later(
    "This fit depends on the unit of y, because the transformation moves the 0 that it measures from. "
    "On a transformed scale, use an additive season, a straight trend, and a constant or a difference."
)


@runs(textbook.box_cox, textbook.inverse_box_cox)
def fit_transformed(
    method: Callable[..., Forecaster],
    /,
    y: SeriesLike,
    power: float | None = 0,
    *,
    shift: float = 0,
    **settings: Any,
) -> "TransformedFit":
    """Fit a method to ln y, or to another Box-Cox power, and forecast in the unit of y.

    Parameters
    ----------
    method : function
        Any method, without brackets, such as ts.arima.
    y : series
        Values in time order, which are above 0 once `shift` is added.
    power : float or None
        The power λ, where 0 is the logarithm. None takes the one that `ts.box_cox` finds, held within
        -5 to 5.
    shift : float
        A number that is added to y first, such as 1 for rainfall with zeros. Forecasts have it taken off again.
    **settings
        Passed on to the method, such as order=(0, 1, 1).

    Notes
    -----
    Chapter 14::

        F = exp(F_w),   or (λ F_w + 1)^(1/λ), where F_w is the forecast on the transformed scale

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_transformed(ts.holt, [1, 2, 4, 8], alpha=0.5, beta=0.5)
    >>> fit.forecast(2).round(4).tolist()
    [16.0, 32.0]
    """
    profile = profile_of(y, "constant", shift)
    chosen = (
        float(np.clip(profile.best, -USUAL_REACH, USUAL_REACH))
        if power is None
        else checks.number(power, "power")
    )
    transformation = BoxCox.of(
        profile, chosen, _COMFORTABLE, is_fitted=power is None and chosen == profile.best
    )
    try:
        inner = replace(apply_method(method, transformation.transformed, settings), is_signed=True)
    except InputError as error:
        raise InputError(
            say("{error} (Here y stands for the transformed values.)").format(error=error)
        ) from None
    doubts = [say(_UNIT_MATTERS)] * inner.needs_true_zero
    if power is None and transformation.extreme:
        doubts += [
            transformation.extreme,
            say("The fit uses the power {power:g}. Give power= to choose another.").format(power=chosen),
        ]
    warn_of(*doubts)
    shifted = f"y + {transformation.shift:g}".replace("+ -", "− ")
    if not transformation.power:
        title = say("{method} on ln({shifted})") if transformation.shift else say("{method} on ln y")
    elif transformation.shift:
        title = say("{method} on the Box-Cox scale of {shifted} (λ = {power})")
    else:
        title = say("{method} on the Box-Cox scale (λ = {power})")
    return TransformedFit(
        title=title.format(method=inner.title, shifted=shifted, power=format_number(transformation.power)),
        y=transformation.y.iloc[-len(inner.y) :],
        parameters=inner.parameters,
        inner=inner,
        transformation=transformation,
    )


@frozen
class TransformedFit(Forecaster):
    """`inner` is the fit on the transformed scale: ask it for coefficients and step tables.

    A forecast that is transformed back is a median. `forecast_mean` gives the mean.
    """

    inner: Any
    transformation: BoxCox
    floor: float | None = None  # the least value that y can have, if that is known

    def _back(self, values: Any) -> Any:
        if self.floor is None:
            return self.transformation.inverse(values)
        least = self.transformation._apply(pd.Series([self.floor]), say("The floor")).iloc[0]
        found = self.transformation.inverse(values.clip(lower=least))
        return found.mask(values <= least, self.floor)

    @cached_property
    def _fitted(self) -> Floats:
        return self._back(self.inner.fitted).to_numpy()

    def _ahead(self, h: int) -> Floats:
        return self._back(self.inner.forecast(h)).to_numpy()

    def given(self, x: Any) -> Self:
        """The same fit, knowing the coming values of the regressors of `inner`."""
        return self if x is None else replace(self, inner=self.inner.given(x))

    def forecast(self, h: int = 1, *, x: Any = None) -> pd.Series:
        """Forecasts in the unit of y. A regression on x gives one for each future value of `x`."""
        forecasts = self._back(self.given(x).inner.forecast(self._count(h, x)))
        self._doubt_sign(forecasts)
        return forecasts

    def _count(self, h: int, x: Any) -> int:
        future = getattr(self.given(x).inner, "future_x", None)
        return len(future) if h == 1 and x is not None and future is not None else h

    def forecast_interval(self, h: int = 1, level: float = 0.95, *, x: Any = None) -> pd.DataFrame:
        """The forecast and each limit, transformed back. They are not symmetric, so there is no std_error."""
        return Forecaster.forecast_interval(self.given(x), self._count(h, x), level)

    def _interval(self, h: int, level: float) -> pd.DataFrame:
        table, power = self.inner._interval(h, level), self.transformation.power
        if len(endless := np.flatnonzero(power * table["upper"] <= -1)) and power < 0:
            raise InputError(
                say(
                    "With the power {power:g}, the upper limit has no end from h = {h} on. "
                    "Use a power of 0 or more, or a shorter horizon."
                ).format(power=power, h=endless[0] + 1)
            )
        return self._back(table)

    def _one_step(self, test: pd.Series) -> Floats:
        return self._back(self.inner._one_step(self.transformation._apply(test, "test"))).to_numpy()

    def diagnostics(self, *arguments: Any, **settings: Any) -> Diagnostics:
        """The checks of `inner`, since the intervals are made on the transformed scale."""
        found = self.inner.diagnostics(*arguments, **settings)
        return replace(
            found, note=joined(say("The residuals are those on the transformed scale."), found.note)
        )

    def forecast_mean(self, h: int = 1) -> pd.Series:
        """exp(F + se²/2) after a logarithm. For another power, the approximation of R's biasadj."""
        table, power = self.inner.forecast_interval(h), self.transformation.power
        median, spread = self.forecast(h) + self.transformation.shift, table["std_error"]
        with np.errstate(all="ignore"):
            bend = (1 - power) * (spread / (median / self.transformation.unit) ** power) ** 2 / 2
            mean = median * (1 + bend if power else np.exp(bend))
        if not mean.between(0, LARGEST_VALUE).all():
            raise InputError(
                say(
                    "The forecasts are too uncertain to have a useful mean at h = {h}. Use a smaller h."
                ).format(h=h)
            )
        return (mean - self.transformation.shift).rename("forecast")

    def _forecast_layers(self, h: int) -> list[Layer]:
        try:
            tables = [self._interval(h, level) for level in (0.95, 0.8)]
        except InputError:  # there are too few errors, or a limit has no value in the unit of y
            return super()._forecast_layers(h)
        bands = [(table["lower"].to_numpy(), table["upper"].to_numpy()) for table in tables]
        return fan(self.y, self._ahead(h), bands, say("80% and 95% intervals"))

    @property
    def _period(self) -> float:
        return self.inner._period

    @property
    def _usual_horizon(self) -> int:
        return self.inner._usual_horizon

    def report(self) -> Sequence[Block]:
        made, on_its_scale = self.transformation, self.inner.accuracy.report()
        y = made._of("y", f"{made.shift:.15g}", f"{made.unit:.15g}")
        own = f"({y}^λ − 1)/λ" if made.power else f"ln {y}".replace(" (y +", "(y +")
        return [
            Heading(self.title),
            Marked(say("In the fit below, y stands for {own}.").format(own=own)),
            say("So does {name}.").format(name=self.y.name)
            * (self.y.name is not None and hasattr(self.inner, "least_squares")),
            *(block for block in Forecaster.brief(self.inner) if block not in on_its_scale),
            say("Fitted values and forecasts are transformed back to the unit of the data."),
            *self.accuracy.report(),
        ]
