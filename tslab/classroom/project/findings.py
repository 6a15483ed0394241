"""The end of the project: the forecasts as a picture, and the findings in words."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tslab.classroom.project.choosing import Contest
from tslab.classroom.project.data import labels_of, much_filling, span_of
from tslab.classroom.project.evidence import quietly
from tslab.classroom.project.models import untransformed
from tslab.core import checks
from tslab.core.chart import Chart, Line, observed, time_panel
from tslab.core.report import Frame, Notice
from tslab.core.speech import joined, say, say_in
from tslab.core.timeindex import date_labels
from tslab.fits.forecaster import Forecaster
from tslab.fits.intervals import fan
from tslab.fits.result import draw
from tslab.methods import periods
from tslab.output.reports import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_test(results: Contest, chosen: str) -> "Axes":
    """Draw the test data, with a method's forecasts from the first origin and its one-step forecasts from each."""
    y, path = results.rolling.y, results.rolling.paths[checks.choice(chosen, "chosen", list(results.limits))]
    train, t = y.iloc[: -len(path)].ffill(), periods(len(path), len(y) - len(path))
    lower, upper = results.limits[chosen][:, 0]
    first: Any
    first, band = fan(train, path[0], [(lower, upper)], say("95% interval"))
    layers = [
        Line(periods(len(train)), y.to_numpy()[: len(train)], say("training")),
        Line(t, y.to_numpy()[len(train) :], say_in("data", "test"), "held_out", markers=len(t) <= 30),
        Line(t, path[:, 0], say("one step ahead"), "fit"),
        replace(first, label=say("from the first origin")),
        band,
    ]
    return _draw_latest(
        y, layers, say("Forecasts of the test data: {chosen}").format(chosen=chosen), 0, 2 * len(path)
    )


def plot_outlook(final: Forecaster, outlook: pd.DataFrame) -> "Axes":
    """Draw the latest data, and the forecasts in their intervals."""
    forecasts, lower, upper = outlook[["forecast", "lower", "upper"]].to_numpy().T
    layers = [observed(final.y), *fan(final.y, forecasts, [(lower, upper)], say("interval"))]
    return _draw_latest(final.y, layers, final.title, len(outlook), 5 * len(outlook))


def _draw_latest(y: pd.Series, layers: Sequence[Any], title: str, ahead: int, count: int) -> "Axes":
    """The first layer is the past, which is cut short so that the forecasts can be seen."""
    skipped = max(0, len(y) - max(60, count))
    past = replace(layers[0], x=layers[0].x[skipped:], y=layers[0].y[skipped:])
    panel = time_panel(y.iloc[skipped:], [past, *layers[1:]], title, ahead)
    return draw(
        Chart([replace(panel, xticks=tuple((x + skipped, label) for x, label in panel.xticks))]), None
    )


def table(outlook: pd.DataFrame) -> Report:
    """The forecasts and their limits, with no more digits than the width of the intervals deserves."""
    shown = outlook.map(partial(_rounded, _digits(outlook)))
    return Report([Frame(shown, most_rows=len(shown))])


def _digits(outlook: pd.DataFrame) -> int:
    return max(0, 2 - int(np.floor(np.log10((outlook["upper"] - outlook["lower"]).iloc[0] or 1))))


def _rounded(digits: int, value: float) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def conclusion(
    y: pd.Series,
    results: Contest,
    chosen: str,
    final: Forecaster,
    outlook: pd.DataFrame,
    wrong: Sequence[Any] = (),
) -> Report:
    """The findings in a few sentences. `wrong` has the dates whose values were counted as blank."""
    checks.choice(chosen, "chosen", list(results.table.index))
    real, found = int(y.reindex(final.y.index).count()), quietly(final.diagnostics)
    name = "y" if y.name is None else y.name
    data = say("{name}, {span}. Real values: {real}. Filled in: {filled}.").format(
        name=name, real=real, span=span_of(y.index), filled=len(final.y) - real
    )
    method = say("Chosen: {chosen}, fitted to all the data as “{title}”.").format(
        chosen=chosen, title=final.title
    )
    ends = outlook.iloc[sorted({0, len(outlook) - 1})]
    number = partial(_rounded, _digits(outlook))

    when = labels_of(ends.index) if date_labels(ends.index) else [f"t = {t}" for t in ends.index]
    forecasts = [
        say("For {period} it is {forecast} (95% interval: {lower} to {upper}).").format(
            period=label, forecast=number(row.forecast), lower=number(row.lower), upper=number(row.upper)
        )
        for label, row in zip(when, ends.itertuples(), strict=True)
    ]
    if y.min() >= 0 > outlook["lower"].min():
        forecasts.append(say("No value so far was negative. If none can be, read a number below 0 as 0."))
    elif getattr(final, "floor", None) == outlook["lower"].min():
        forecasts.append(say("The series has zeros and no negative value, so a limit below 0 is given as 0."))
    if untransformed(final) is not final:
        forecasts.append(say("Each forecast is transformed back, so it is a median and not a mean."))
    if not found:
        checked = say("The residuals could not be tested.")
    elif found.in_doubt:
        checked = say("The checks of the residuals put in doubt: {assumptions}.").format(
            assumptions=checks.listed([*map(say, found.in_doubt)])
        )
    else:
        checked = say("No check of the residuals fails.")
    hopeful = say("The test data also chose the method, so its errors there are on the hopeful side.") * (
        chosen in results.winners
    )
    blanked = say("Counted as blank: {dates}.").format(dates=checks.some([*map(str, wrong)]))
    rows = {
        say("Data."): joined(data, blanked * bool(len(wrong))),
        say("Method."): joined(method, results.why() * (chosen == results.best)),
        say("Accuracy."): results.against_naive(chosen),
        say("Forecast."): joined(*forecasts),
        say("Limits."): joined(
            checked, results.coverage(chosen), results.caution or hopeful, much_filling(real, len(final.y))
        ),
    }
    return Report([Notice(words.strip(), lead) for lead, words in rows.items()])
