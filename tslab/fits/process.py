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
from tslab.core.steps import Column, StepTable, at
from tslab.fits.arima_model import written
from tslab.fits.autoregression import checked_seed, generator
from tslab.fits.correlogram import levinson, spike_panel
from tslab.fits.result import Result, Working
from tslab.fits.source import runs
from tslab.methods import Floats
from tslab.methods import arma as textbook
from tslab.methods.arma import Coefficients

SIGNS = Marked(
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

    Notes
    -----
    Chapter 10::

        (1 - φ_1 B - ...)(1 - B)^d (y_t - μ) = (1 - θ_1 B - ...) a_t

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

    def __post_init__(self) -> None:
        clean = {
            "ar": coefficients(self.ar, "ar", MAX_TERMS),
            "ma": coefficients(self.ma, "ma", MAX_TERMS),
            "d": checks.whole_number(self.d, "d", 0, MAX_DIFFERENCES),
            "mean": checks.number(self.mean, "mean"),
            "sigma": checks.number(self.sigma, "sigma"),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        if (largest := max(map(abs, [0, *self.ar, *self.ma]))) > _LARGEST_COEFFICIENT:
            raise InputError(f"A coefficient of {largest:g} is far too large. Most lie between -2 and 2.")
        if not SMALLEST_SCALE <= self.sigma <= LARGEST_VALUE or abs(self.mean) > LARGEST_VALUE:
            raise InputError(
                f"sigma must be positive, and neither it nor the mean may be extreme, but sigma is "
                f"{self.sigma:g} and the mean is {self.mean:g}. sigma is the shocks' standard deviation."
            )

    @property
    def name(self) -> str:
        p, q = len(self.ar), len(self.ma)
        if self.d:
            return f"ARIMA({p},{self.d},{q})"
        return f"ARMA({p},{q})" if p and q else f"AR({p})" if p else f"MA({q})" if q else "White noise"

    @property
    def equation(self) -> str:
        differences = f"(1 − B){f'^{self.d}' if self.d > 1 else ''}" if self.d else ""
        y = f"(y_t {'−' if self.mean > 0 else '+'} {format_number(abs(self.mean))})" if self.mean else "y_t"
        sides = f"{written(self.ar)}{differences} {y}", f"{written(self.ma)} a_t"
        return Marked(" = ".join(side.strip() for side in sides))

    @cached_property
    def _predictors(self) -> list[Floats] | None:
        return textbook.lower_orders(self.ar)

    @property
    def is_stationary(self) -> bool:
        """Nothing is differenced, and every root of φ(B) lies outside the unit circle."""
        return self.d == 0 and self._predictors is not None

    @property
    def is_invertible(self) -> bool:
        """Every root of θ(B) lies outside the unit circle."""
        return textbook.lower_orders(self.ma) is not None

    @property
    def roots(self) -> pd.DataFrame:
        """The roots of φ(B) and of θ(B). The modulus is a root's distance from 0."""
        found = {
            f"{part} {k}": root
            for part, c in (("AR", self.ar), ("MA", self.ma))
            for k, root in enumerate(textbook.roots(c), 1)
        }
        z = np.array(list(found.values()), dtype=complex)
        columns = {"real": z.real, "imaginary": z.imag, "modulus": np.abs(z)}
        return pd.DataFrame(columns, pd.Index(found, name="root")).round(12) + 0.0

    @property
    def variance(self) -> float:
        """γ_0, the variance of y_t."""
        return float(self._autocovariances(0)[0]) * self.sigma**2

    def acf(self, k: int = _LAGS_DRAWN) -> pd.Series:
        """The true autocorrelations ρ_1 to ρ_k."""
        gamma = self._autocovariances(checks.whole_number(k, "The number of lags k", most=MAX_LAGS))
        return _by_lag(gamma[1:] / gamma[0], "acf")

    def pacf(self, k: int = _LAGS_DRAWN) -> pd.Series:
        """The true partial autocorrelations at lags 1 to k."""
        rho = self.acf(k).to_numpy()
        if self._predictors and not any(self.ma):  # exact, so that the cut-off leaves no rounding noise
            return _by_lag(np.r_[[row[-1] for row in self._predictors[1:]], 0 * rho][: len(rho)], "pacf")
        return _by_lag(levinson(rho)["pacf"], "pacf")

    def psi(self, k: int = _LAGS_DRAWN) -> pd.Series:
        """The first k weights of y_t = ψ_0 a_t + ψ_1 a_{t-1} + ..., from ψ_0 = 1."""
        return psi_steps(*self._psi_inputs(k)).frame()["psi"]

    def psi_table(self, k: int = 10) -> Working:
        """The first k ψ weights as a step table, with `.explain("psi", j)`."""
        return psi_table(*self._psi_inputs(k))

    def _psi_inputs(self, k: int) -> tuple[Floats, Sequence[float], int]:
        count = checks.whole_number(k, "The number of weights k", most=MAX_HORIZON)
        return textbook.with_differences(self.ar, self.d), self.ma, count

    def _autocovariances(self, lags: int) -> Floats:
        if self._predictors is None or self.d:
            remedy = "Use d=0 for those of its differences." if self._predictors else "See its .roots."
            raise InputError(f"This process is not stationary, so it has no variance, ACF or PACF. {remedy}")
        return textbook.autocovariances(self._predictors, self.ma, lags)

    def simulate(self, n: int, seed: int | None = None) -> pd.Series:
        """A path of n values with normal shocks. The same `seed` always gives the same path."""
        count = checks.whole_number(n, "n", most=MAX_LENGTH)
        seed = checked_seed(None) if seed is None else checks.whole_number(seed, "seed", least=0)
        shocks = generator(seed).standard_normal(count + len(self.ma))
        # The shocks before t = 1 are drawn last, so that the others do not depend on q.
        with np.errstate(all="ignore"):
            values = textbook.simulate(self.ar, self.ma, np.roll(shocks, len(self.ma)))
            for _ in range(self.d):
                values = np.cumsum(values)
            values = self.mean + self.sigma * values
        if not (fine := np.abs(values) <= LARGEST_VALUE).all():
            raise InputError(
                f"This path explodes: it passes {LARGEST_VALUE:g} at t = {fine.argmin() + 1}. "
                "Simulate fewer values, or choose smaller coefficients."
            )
        return pd.Series(values, pd.RangeIndex(1, count + 1, name="t"), name="simulated")

    def report(self) -> Sequence[Block]:
        facts = {"σ": self.sigma, "stationary": self.is_stationary, "invertible": self.is_invertible}
        facts |= {"variance": self.variance} if self.is_stationary else {}
        roots = [Frame(table)] if len(table := self.roots) else []
        return [Heading(f"{self.name} process"), self.equation, Pairs(facts), *roots, SIGNS]

    def chart(self) -> Chart:
        if not self.is_stationary:
            return self.psi_table(_LAGS_DRAWN).chart()
        lags = max(_LAGS_DRAWN, 2 * len(self.ar), 2 * len(self.ma))
        functions = {"True ACF": self.acf(lags), "True PACF": self.pacf(lags)}
        return Chart([spike_panel(name, values.to_numpy()) for name, values in functions.items()], 2)


def _by_lag(values: Floats, name: str) -> pd.Series:
    cleaned = np.where(np.abs(values) < 1e-15, 0.0, values)
    return pd.Series(cleaned, pd.RangeIndex(1, len(values) + 1, name="k"), name=name)


# ── The ψ weights: what is left of one shock after j periods.


def psi_steps(ar: Coefficients, ma: Coefficients, count: int) -> StepTable:
    """ψ_0 to ψ_{count - 1}. `ar` includes any differences, multiplied out."""
    p, q, psi = len(ar), len(ma), textbook.psi_weights(ar, ma, count)
    if not (fine := abs(psi) <= LARGEST_VALUE).all():
        raise InputError(f"The ψ weights of this process explode. Ask for at most {fine.argmin()} of them.")

    last = max(p, q)
    rules = [at(0, note="A shock counts in full in its own period.")]
    rules += [at(j, textbook.psi_formula(j, p, q)) for j in range(1, min(last + 1, count))]
    helpers = [
        Column("phi", "φ_i", ar, note="An AR coefficient, with any differences multiplied in.", row="i"),
        Column("theta", "θ_i", ma, note="An MA coefficient.", row="i"),
    ]
    column = Column(
        "psi", "ψ_j", psi, textbook.psi_formula(last + 1, p, q), start=0, special=tuple(rules), row="j"
    )
    return StepTable([column], helpers=[helper for helper in helpers if len(helper.values)])


def psi_table(ar: Coefficients, ma: Coefficients, count: int) -> Working:
    steps = psi_steps(ar, ma, count)
    spikes = Bars(steps.rows, steps.column("psi").values, width=0.35)
    panel = Panel([Guide(y=0), spikes], "What is left of one shock", "periods later, j", Marked("ψ_j"))
    return Working(title="ψ weights", working=steps, picture=Chart([panel]))
