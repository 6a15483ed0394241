"""The naive forecast: the baseline that every other method has to beat."""

from tslab.core import checks
from tslab.core.forecaster import TableForecaster, delayed, forecast_table
from tslab.core.report import Values
from tslab.core.series import as_series, require_length
from tslab.core.steps import Constant
from tslab.core.types import SeriesLike


def naive(y: SeriesLike, period: int | None = None) -> TableForecaster:
    """Forecast each period by the one before it, or, given `period`, by the same season one cycle earlier."""
    m = 1 if period is None else checks.whole_number(period, "period")
    series = as_series(y, seasonal=m > 1)
    forecasts = delayed(series.to_numpy(), m)
    if m == 1:
        steps = forecast_table(series, [], forecasts, "y[t - 1]", "y[n]")
        title, settings = "Naive forecast", "Each forecast is the last observation."
    else:
        require_length(series, m, f"A seasonal naive forecast with period {m}")
        latest = "y[n - m + 1 + Mod(h - 1, m)]"
        steps = forecast_table(series, [], forecasts, "y[t - m]", latest, constants=[Constant("m", "m", m)])
        title, settings = (
            "Seasonal naive forecast",
            f"Each forecast is the observation m = {m} periods earlier.",
        )
    parameters = Values({"period": m} if m > 1 else {})
    return TableForecaster(
        method="naive", title=title, y=series, parameters=parameters, working=steps, settings=settings
    )
