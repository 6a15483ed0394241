"""The naive forecast, and single and double moving averages (rataan bergerak sederhana dan ganda)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tslab.core import SeriesLike, checks, formula, frozen
from tslab.core.series import as_series, require_length
from tslab.core.speech import later, say
from tslab.core.steps import Constant, Rule, columns_of
from tslab.fits.forecaster import TableForecaster, forecast_table
from tslab.fits.intervals import Spread, by_past_errors, by_weights, psi_column
from tslab.fits.source import runs
from tslab.methods import Floats, Table
from tslab.methods import moving_averages as textbook
from tslab.output.reports import Values

_SMALLER = later("Use a smaller window or a longer series.")


@runs(textbook.naive)
def naive(y: SeriesLike, period: int | None = None) -> TableForecaster:
    """Forecast each period by the one before it, or by the same season one cycle earlier.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    period : int, optional
        The length m of a season. Without it, m is 1.

    Notes
    -----
    Chapter 01::

        F_t = y_{t-m}

    Examples
    --------
    >>> import tslab as ts
    >>> ts.naive([5, 7, 6]).forecast(2).tolist()
    [6.0, 6.0]
    """
    m = 1 if period is None else checks.whole_number(period, "period")
    series = as_series(y, period=m)
    forecasts = textbook.naive(series.to_numpy(), m)["forecast"]
    if m == 1:
        steps = forecast_table(series, [], forecasts, textbook.NAIVE)
        title, settings = say("Naive forecast"), say("Each forecast is the last observation.")
    else:
        require_length(series, m, say("A seasonal naive forecast with period {m}").format(m=m))
        steps = forecast_table(
            series, [], forecasts, textbook.SEASONAL_NAIVE, constants=[Constant("m", "m", m)]
        )
        title = say("Seasonal naive forecast")
        settings = say("Each forecast is the observation m = {m} periods earlier.").format(m=m)
    parameters = Values({"period": m} if m > 1 else {})
    return Naive(
        method="naive", title=title, y=series, parameters=parameters, working=steps, settings=settings
    )


@frozen
class Naive(TableForecaster):
    def _spread(self, points: Floats) -> Spread:
        m, h = self._season or 1, len(points)
        passed_on = Rule(range(m, h, m), "1", say("A surprise is passed on in full."))
        psi = psi_column((np.arange(h) % m == 0).astype(float), "0" if m > 1 else "1", passed_on)
        words = (
            say(
                "s is the RMSE of the past errors. Each season ahead adds one more such error, as in R's snaive."
            )
            if m > 1
            else say(
                "s is the RMSE of the past errors. Each period ahead adds one more such error, as in R's naive."
            )
        )
        return by_weights(self.steps, psi, "rmse", words)


@runs(textbook.trailing_mean, textbook.moving_average)
def moving_average(y: SeriesLike, window: int) -> TableForecaster:
    """Smooth a series without trend or season by a single moving average.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    window : int
        The number m of values in each average.

    Notes
    -----
    Chapter 02::

        S_t = (y_{t-m+1} + ... + y_t)/m,   F_{t+h} = S_t

    Examples
    --------
    >>> import tslab as ts
    >>> ts.moving_average([5, 7, 6, 4, 5], window=3).explain("S", 3)
    S3 = (y1 + y2 + y3)/m = (5 + 7 + 6)/3 = 18/3 = 6
    """
    series, m = as_series(y), checks.whole_number(window, "window")
    require_length(series, m, say("A moving average with window {m}").format(m=m), say(_SMALLER))
    table = textbook.moving_average(series.to_numpy(), m)
    return _result("moving_average", say("Single moving average"), series, m, textbook.SINGLE, table, S="S_t")


@runs(textbook.double_moving_average)
def double_moving_average(y: SeriesLike, window: int) -> TableForecaster:
    """Forecast a series with a straight trend by a double moving average.

    Parameters
    ----------
    y : series
        The observations in time order: a list, an array or a pandas Series.
    window : int
        The number m of values in each average.

    Notes
    -----
    Chapter 02::

        A_t = 2 S1_t - S2_t,   B_t = 2/(m - 1) (S1_t - S2_t),   F_{t+h} = A_t + B_t h

    S1 is the moving average of y, and S2 is the moving average of S1.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.double_moving_average([2, 4, 6, 8, 10], window=2).forecast(2).tolist()
    [12.0, 14.0]
    """
    series, m = as_series(y), checks.whole_number(window, "window", least=2)
    require_length(
        series, 2 * m - 1, say("A double moving average with window {m}").format(m=m), say(_SMALLER)
    )
    table = textbook.double_moving_average(series.to_numpy(), m)
    symbols = {"S1": "S_{1,t}", "S2": "S_{2,t}", "A": "A_t", "B": "B_t"}
    return _result(
        "double_moving_average", say("Double moving average"), series, m, textbook.DOUBLE, table, **symbols
    )


@frozen
class MovingAverage(TableForecaster):
    def _spread(self, points: Floats) -> Spread:
        steps, is_double = self.steps, self.method == "double_moving_average"
        text = (textbook.DOUBLE if is_double else textbook.SINGLE)["ahead"]

        def forecast_from(origin: int, horizons: np.ndarray) -> Floats:
            return formula.ahead(text, lambda name, row: steps.column(name).value(row), origin, horizons)

        first = steps.column("A" if is_double else "S").filled[0]
        return by_past_errors(
            self.y.to_numpy(), first, forecast_from, points, is_sloping=is_double, remedy=say(_SMALLER)
        )


def _result(
    method: str, title: str, y: pd.Series, m: int, formulas: Mapping[str, str], table: Table, **symbols: str
) -> TableForecaster:
    window = Constant("m", "m", m, note=say("The window: how many values each average takes."))
    steps = forecast_table(
        y, columns_of(formulas, table, **symbols), table["forecast"], formulas, constants=[window]
    )
    parameters, settings = Values({"window": m}), say("Window m = {m}.").format(m=m)
    return MovingAverage(
        method=method, title=title, y=y, parameters=parameters, working=steps, settings=settings
    )
