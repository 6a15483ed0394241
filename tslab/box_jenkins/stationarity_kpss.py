"""The KPSS test, whose null hypothesis is that the series is stationary."""

from typing import Any

import numpy as np
import pandas as pd

from tslab.box_jenkins.dickey_fuller import AROUND, UNTESTED
from tslab.box_jenkins.inputs import lag_count, refuse_exact_line, varying_series
from tslab.box_jenkins.working import WorkedTest, critical_pairs
from tslab.core import checks
from tslab.core.chart import Chart, Guide, Line, periods, time_panel
from tslab.core.least_squares import line
from tslab.core.problems import InputError, warn
from tslab.core.report import Values
from tslab.core.steps import Column, Constant, StepTable
from tslab.core.symbols import Marked
from tslab.core.types import SeriesLike, frozen

# Table 1 of Kwiatkowski, Phillips, Schmidt and Shin (1992).
LEVELS = (0.10, 0.05, 0.025, 0.01)
CRITICAL = {"constant": (0.347, 0.463, 0.574, 0.739), "linear": (0.119, 0.146, 0.176, 0.216)}
# With more lags than this share of n, even white noise is rejected far too often.
_SOUND_LAGS = {"constant": 0.7, "linear": 0.19}
_LONG_RUN = "c[0] + 2*Sum((1 - j/(lags + 1))*c[j], (j, 1, lags))"


def usual_lags(n: int) -> int:
    """4 (n/100)^¼, as in R's kpss.test."""
    return int(4 * (n / 100) ** 0.25)


def kpss(
    y: SeriesLike, trend: str = "constant", lags: int | None = None, significance: float = 0.05
) -> "Kpss":
    """Is y stationary around a "constant" or a "linear" `trend`? A small p-value says that it is not.

    The statistic is Σ S_t²/(n² s²): S_t adds up the residuals, and s² is their long-run variance over
    `lags` lags. The p-value comes from a table, so, as in R, it stops at 0.01 and at 0.10.
    """
    critical = CRITICAL[checks.choice(trend, "trend", CRITICAL)]
    level = checks.fraction(significance, "significance")
    if not LEVELS[-1] <= level <= LEVELS[0]:
        raise InputError(f"The KPSS table covers significance from 0.01 to 0.10, not {level:g}. Use 0.05.")
    series = varying_series(y, "The KPSS test", least=6)
    if trend == "linear":
        refuse_exact_line(series.to_numpy())
    count = usual_lags(len(series)) if lags is None else lag_count(lags, len(series), least=0)
    steps = _steps(series, trend, count)
    statistic = steps.by_name["KPSS"].value
    assert isinstance(statistic, float)
    caveat, sound = UNTESTED, int(_SOUND_LAGS[trend] * len(series))
    if statistic > np.interp(level, LEVELS[::-1], critical[::-1]):
        caveat = ""
        if count > sound:
            caveat = (
                f"With lags={count} and only {len(series)} values, this test often rejects a stationary series, "
                f"so the result is not reliable. Try lags={sound}."
            )
            warn(caveat)
    return Kpss(
        title="KPSS test",
        null=f"the series is stationary around {AROUND[trend]}",
        alternative="it has a unit root",
        conclusions=(
            f"The series that was tested is not stationary around {AROUND[trend]}.",
            f"The series that was tested may be stationary around {AROUND[trend]}.",
        ),
        symbol="KPSS",
        statistic=statistic,
        p_value=float(np.interp(statistic, critical, LEVELS)),
        significance=level,
        caveat=caveat,
        settings=f"n = {len(series)}. Lags in the long-run variance: {count}.",
        working=steps,
        y=series,
        trend=trend,
        lags=count,
    )


def _steps(series: pd.Series, trend: str, lags: int) -> StepTable:
    y, n = series.to_numpy(), len(series)
    constants = [Constant("n", "n", n, note="The number of observations."), Constant("lags", "L", lags)]
    if trend == "linear":
        (intercept, slope), note = line(y), "From the least-squares line through all the data."
        e, formula = y - intercept - slope * periods(n), "y[t] - intercept - slope*t"
        constants += [
            Constant("intercept", "b_0", intercept, note=note),
            Constant("slope", "b_1", slope, note=note),
        ]
    else:
        e, formula = y - y.mean(), "y[t] - mean"
        constants.append(Constant("mean", "ȳ", float(y.mean()), "Sum(y[i], (i, 1, n))/n"))
    sums = np.cumsum(e)
    sums[-1] = 0  # residuals add up to 0
    c = np.array([e[j:] @ e[: n - j] for j in range(lags + 1)]) / n
    long_run = float(c[0] + 2 * (1 - periods(lags) / (lags + 1)) @ c[1:])
    columns = [
        Column("y", "y_t", y, note="An observation."),
        Column("residual", "e_t", e, formula),
        Column("total", "S_t", sums, "Sum(residual[i], (i, 1, t))"),
    ]
    constants += [
        Constant("variance", "s^2", long_run, _LONG_RUN if lags else "c[0]"),
        Constant(
            "KPSS",
            "KPSS",
            float(sums @ sums) / n**2 / long_run,
            "Sum(total[i]**2, (i, 1, n))/(n**2*variance)",
        ),
    ]
    covariances = Column("c", "c_j", c, "Sum(residual[i]*residual[i - j], (i, j + 1, n))/n", start=0, row="j")
    return StepTable(columns, constants, [covariances], series.index)


@frozen
class Kpss(WorkedTest):
    y: pd.Series
    trend: str
    lags: int

    @property
    def critical_values(self) -> Values:
        """By significance level. A statistic above one rejects at that level."""
        return Values(dict(zip(LEVELS[::-1], CRITICAL[self.trend][::-1], strict=True)))  # type: ignore[arg-type]

    @property
    def reject(self) -> bool:
        return self.p_value < self.significance or self.statistic > CRITICAL[self.trend][-1]

    def _figures(self) -> dict[str, Any]:
        least, *_, most = CRITICAL[self.trend]
        beyond = "> 0.10" if self.statistic < least else "< 0.01" if self.statistic > most else None
        return super()._figures() | {"p-value": beyond or self.p_value} | critical_pairs(self.critical_values)

    def chart(self) -> Chart:
        sums = Line(periods(len(self.y)), self.steps.column("total").values, role="fit")
        title = "Running total of the residuals"
        return Chart([time_panel(self.y, [Guide(y=0), sums], title, ylabel=Marked("S_t"))])
