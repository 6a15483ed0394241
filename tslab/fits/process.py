"""An ARIMA process with known coefficients: its true ACF and PACF, its ψ weights, and simulated paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.chart import Bars, Chart, Guide, Panel
from tslab.core.checks import (
    LARGEST_VALUE,
    MAX_HORIZON,
    MAX_LAGS,
    MAX_LENGTH,
    MAX_TERMS,
    SMALLEST_SCALE,
    InputError,
    coefficients,
)
from tslab.core.notation import Marked, format_number
from tslab.core.report import Block, Frame, Heading, Pairs
from tslab.core.speech import later, say
from tslab.core.steps import Column, StepTable, at
from tslab.fits.arima_model import Model, Recursion
from tslab.fits.autoregression import checked_seed, generator
from tslab.fits.correlogram import levinson, spike_panel
from tslab.fits.result import Result, Working
from tslab.fits.source import runs
from tslab.methods import Floats
from tslab.methods import arma as textbook
from tslab.methods.arma import Coefficients

SIGNS = later(
    "θ(B) = 1 − θ_1 B − …, as in Box-Jenkins and Minitab. R and statsmodels use the opposite MA sign."
)
MAX_DIFFERENCES = 5
_LARGEST_COEFFICIENT = 1e6
_LAGS_DRAWN = 15


@runs(textbook.psi_weights, textbook.autocovariances)
@dataclass(frozen=True, repr=False)
class ArimaProcess(Result):
    """An ARIMA process with known coefficients: its true ACF, PACF and ψ weights, and simulated paths.

    Parameters
    ----------
    ar, ma : series
        φ_1, φ_2, ... and θ_1, θ_2, ... R's MA coefficients have the opposite sign.
    d : int
        The number of differences.
    mean : float
        The mean μ. A process that is not stationary has no constant mean: its paths start from here.
    sigma : float
        The standard deviation of the shocks a_t.
    seasonal_ar, seasonal_ma : series
        Φ_1, Φ_2, ... and Θ_1, Θ_2, ..., at lags m, 2m, ...
    period : int, optional
        The length m of the season. Seasonal terms need it.
    seasonal_d : int
        The number of seasonal differences, D.

    Notes
    -----
    Chapter 10::

        (1 - φ_1 B - ...)(1 - B)^d (y_t - μ) = (1 - θ_1 B - ...) a_t

    Chapter 19 multiplies the left by (1 - Φ_1 B^m - ...)(1 - B^m)^D, and the right by (1 - Θ_1 B^m - ...).

    Examples
    --------
    >>> import tslab as ts
    >>> process = ts.ArimaProcess(ar=[0.5])
    >>> process.acf(3).tolist(), process.psi(3).tolist()
    ([0.5, 0.25, 0.125], [1.0, 0.5, 0.25])
    """

    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    d: int = 0
    mean: float = 0.0
    sigma: float = 1.0
    seasonal_ar: Sequence[float] = ()
    seasonal_ma: Sequence[float] = ()
    period: int | None = None
    seasonal_d: int = 0

    def __post_init__(self) -> None:
        clean = {
            "ar": coefficients(self.ar, "ar", MAX_TERMS),
            "ma": coefficients(self.ma, "ma", MAX_TERMS),
            "d": checks.whole_number(self.d, "d", 0, MAX_DIFFERENCES),
            "mean": checks.number(self.mean, "mean"),
            "sigma": checks.number(self.sigma, "sigma"),
            "seasonal_ar": coefficients(self.seasonal_ar, "seasonal_ar", MAX_TERMS),
            "seasonal_ma": coefficients(self.seasonal_ma, "seasonal_ma", MAX_TERMS),
            "period": None
            if self.period is None
            else checks.whole_number(self.period, "period", 2, MAX_TERMS),
            "seasonal_d": checks.whole_number(self.seasonal_d, "seasonal_d", 0, MAX_DIFFERENCES),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        if self._model.is_seasonal and self.period is None:
            raise InputError(
                say(
                    "Seasonal terms need the length of the season. Add period=12 for months, or 4 for quarters."
                )
            )
        if (span := max(self._model.ar_span, self._model.ma_span)) > MAX_LAGS:
            raise InputError(
                say("These terms reach back {span} periods, and {max_lags} is the most. Use fewer.").format(
                    span=span, max_lags=MAX_LAGS
                )
            )
        if (largest := max(map(abs, [0, *self._recursion.coefficients]))) > _LARGEST_COEFFICIENT:
            raise InputError(
                say("A coefficient of {largest:g} is far too large. Most lie between -2 and 2.").format(
                    largest=largest
                )
            )
        if not SMALLEST_SCALE <= self.sigma <= LARGEST_VALUE or abs(self.mean) > LARGEST_VALUE:
            raise InputError(
                say(
                    "sigma must be positive, and neither it nor the mean may be extreme, but sigma is "
                    "{sigma:g} and the mean is {mean:g}. sigma is the shocks' standard deviation."
                ).format(sigma=self.sigma, mean=self.mean)
            )

    @cached_property
    def _model(self) -> Model:
        seasonal = len(self.seasonal_ar), self.seasonal_d, len(self.seasonal_ma)
        return Model(len(self.ar), self.d, len(self.ma), *seasonal, self.period or 1)

    @cached_property
    def _recursion(self) -> Recursion:
        """Differences remove the mean, so it then gives no constant."""
        every = np.array([*self.ar, *self.ma, *self.seasonal_ar, *self.seasonal_ma], dtype=float)
        return Recursion(self._model, every, 0.0 if self._model.lost else self.mean)

    @property
    def name(self) -> str:
        p, q = len(self.ar), len(self.ma)
        if self.d or self._model.is_seasonal:
            return self._model.name
        return f"ARMA({p},{q})" if p and q else f"AR({p})" if p else f"MA({q})" if q else say("White noise")

    @property
    def equation(self) -> str:
        """In backshift form."""
        y = f"(y_t {'−' if self.mean > 0 else '+'} {format_number(abs(self.mean))})" if self.mean else "y_t"
        return self._recursion.in_factors(y)

    @property
    def written_out(self) -> str:
        """The equation multiplied out, with y_t alone on the left."""
        return self._recursion.written_out(extra_digits=2)

    @cached_property
    def _predictors(self) -> list[Floats] | None:
        return textbook.lower_orders(self._recursion.arma[0])

    @property
    def is_stationary(self) -> bool:
        """Nothing is differenced, and every root of φ(B) lies outside the unit circle."""
        return not self._model.lost and self._predictors is not None

    @property
    def is_invertible(self) -> bool:
        """Every root of θ(B) lies outside the unit circle."""
        return all(textbook.lower_orders(part) is not None for part in (self.ma, self.seasonal_ma))

    @property
    def roots(self) -> pd.DataFrame:
        """The roots of φ(B) and θ(B), and of Φ and Θ as values of B^m. The modulus is the distance from 0."""
        parts = {"AR": self.ar, "MA": self.ma, "SAR": self.seasonal_ar, "SMA": self.seasonal_ma}
        found = {f"{part} {k}": z for part, c in parts.items() for k, z in enumerate(textbook.roots(c), 1)}
        z = np.array(list(found.values()), dtype=complex)
        columns = {"real": z.real, "imaginary": z.imag, "modulus": np.abs(z)}
        return pd.DataFrame(columns, pd.Index(found, name="root")).round(12) + 0.0

    @property
    def variance(self) -> float:
        """γ_0, the variance of y_t."""
        return float(self._autocovariances(0)[0]) * self.sigma**2

    def autocovariance(self, k: int = _LAGS_DRAWN) -> pd.Series:
        """The true autocovariances γ_0 to γ_k."""
        gamma = self._autocovariances(checks.whole_number(k, say("The number of lags k"), 0, MAX_LAGS))
        return _by_lag(gamma, "autocovariance", first=0) * self.sigma**2

    def acf(self, k: int = _LAGS_DRAWN) -> pd.Series:
        """The true autocorrelations ρ_1 to ρ_k."""
        gamma = self._autocovariances(checks.whole_number(k, say("The number of lags k"), most=MAX_LAGS))
        return _by_lag(gamma[1:] / gamma[0], "acf")

    def pacf(self, k: int = _LAGS_DRAWN) -> pd.Series:
        """The true partial autocorrelations at lags 1 to k."""
        rho = self.acf(k).to_numpy()
        if self._predictors and not any(self._recursion.ma):
            # Exact, so that the cut-off leaves no rounding noise.
            return _by_lag(np.r_[[row[-1] for row in self._predictors[1:]], 0 * rho][: len(rho)], "pacf")
        return _by_lag(levinson(rho)["pacf"], "pacf")

    def psi(self, k: int = _LAGS_DRAWN) -> pd.Series:
        """The first k weights of y_t = ψ_0 a_t + ψ_1 a_{t-1} + ..., from ψ_0 = 1."""
        return psi_steps(*self._psi_inputs(k)).frame()["psi"]

    def psi_table(self, k: int = 10) -> Working:
        """The first k ψ weights as a step table, with `.explain("psi", j)`."""
        return psi_table(*self._psi_inputs(k))

    def _psi_inputs(self, k: int) -> tuple[Floats, Floats, int]:
        count = checks.whole_number(k, say("The number of weights k"), most=MAX_HORIZON)
        return self._recursion.ar, self._recursion.ma, count

    def _autocovariances(self, lags: int) -> Floats:
        if self._predictors is None or self._model.lost:
            remedy = (
                say("Use d=0 for those of its differences.") if self._predictors else say("See its .roots.")
            )
            if self._predictors and self.seasonal_d:
                remedy = say("Use d=0 and seasonal_d=0 for those of its differences.")
            raise InputError(
                say("This process is not stationary, so it has no variance, ACF or PACF. {remedy}").format(
                    remedy=remedy
                )
            )
        return textbook.autocovariances(self._predictors, self._recursion.ma, lags)

    def simulate(self, n: int, seed: int | None = None) -> pd.Series:
        """A path of n values with normal shocks. The same `seed` always gives the same path."""
        count = checks.whole_number(n, "n", most=MAX_LENGTH)
        seed = checked_seed(None) if seed is None else checks.whole_number(seed, "seed", least=0)
        ar, ma = self._recursion.arma
        shocks = generator(seed).standard_normal(count + len(ma))
        # The shocks before t = 1 are drawn last, so that the others do not depend on q.
        with np.errstate(all="ignore"):
            values = textbook.simulate(ar, ma, np.roll(shocks, len(ma)))
            for lag in [1] * self.d + [self._model.m] * self.seasonal_d:
                for start in range(lag):
                    values[start::lag] = np.cumsum(values[start::lag])
            values = self.mean + self.sigma * values
        if not (fine := np.abs(values) <= LARGEST_VALUE).all():
            raise InputError(
                say(
                    "This path explodes: it passes {largest_value:g} at t = {t}. "
                    "Simulate fewer values, or choose smaller coefficients."
                ).format(largest_value=LARGEST_VALUE, t=fine.argmin() + 1)
            )
        return pd.Series(values, pd.RangeIndex(1, count + 1, name="t"), name="simulated")

    def report(self) -> Sequence[Block]:
        facts = {
            "σ": self.sigma,
            say("stationary"): self.is_stationary,
            say("invertible"): self.is_invertible,
        }
        facts |= {say("variance"): self.variance} if self.is_stationary else {}
        multiplied = self.written_out if self._model.is_seasonal else ""
        return [
            Heading(
                say("{name} process").format(name=self.name)
                if self._model.size or self._model.lost
                else say("White noise process")
            ),
            self.equation,
            multiplied,
            Pairs(facts),
            *self._root_blocks,
            Marked(say(SIGNS)),
        ]

    @property
    def _root_blocks(self) -> list[Block]:
        blocks: list[Block] = [Frame(table.rename_axis(say("root")))] if len(table := self.roots) else []
        if self.seasonal_ar or self.seasonal_ma:
            blocks.append(
                Marked(say("A seasonal root is a value of B^{{{period}}}.").format(period=self.period))
            )
        return blocks

    def chart(self) -> Chart:
        lags = min(max(_LAGS_DRAWN, 3 * self._model.m + 2), MAX_LAGS)
        if not self.is_stationary:
            return self.psi_table(lags).chart()
        lags = min(max(lags, 2 * self._model.ar_span, 2 * self._model.ma_span), MAX_LAGS)
        functions = {say("True ACF"): self.acf(lags), say("True PACF"): self.pacf(lags)}
        return Chart([spike_panel(name, values.to_numpy()) for name, values in functions.items()], 2)


def _by_lag(values: Floats, name: str, first: int = 1) -> pd.Series:
    cleaned = np.where(np.abs(values) < 1e-15, 0.0, values)
    return pd.Series(cleaned, pd.RangeIndex(first, first + len(values), name="k"), name=name)


# ── The ψ weights: what is left of one shock after j periods.


def psi_steps(ar: Coefficients, ma: Coefficients, count: int) -> StepTable:
    """ψ_0 to ψ_{count - 1}. `ar` includes any differences, multiplied out."""
    p, q, psi = len(ar), len(ma), textbook.psi_weights(ar, ma, count)
    if not (fine := abs(psi) <= LARGEST_VALUE).all():
        raise InputError(
            say("The ψ weights of this process explode. Ask for at most {most} of them.").format(
                most=fine.argmin()
            )
        )

    last = max(p, q)
    rules = [at(0, note=say("A shock counts in full in its own period."))]
    rules += [at(j, textbook.psi_formula(j, p, q)) for j in range(1, min(last + 1, count))]
    helpers = [
        Column("phi", "φ_i", ar, note=say("An AR coefficient, with any differences multiplied in."), row="i"),
        Column("theta", "θ_i", ma, note=say("An MA coefficient."), row="i"),
    ]
    column = Column(
        "psi", "ψ_j", psi, textbook.psi_formula(last + 1, p, q), start=0, special=tuple(rules), row="j"
    )
    return StepTable([column], helpers=[helper for helper in helpers if len(helper.values)])


def psi_table(ar: Coefficients, ma: Coefficients, count: int) -> Working:
    steps = psi_steps(ar, ma, count)
    spikes = Bars(steps.rows, steps.column("psi").values, width=0.35)
    panel = Panel(
        [Guide(y=0), spikes], say("What is left of one shock"), say("periods later, j"), Marked("ψ_j")
    )
    return Working(title=say("ψ weights"), working=steps, picture=Chart([panel]))
