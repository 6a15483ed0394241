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
from tslab.core.speech import say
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
    first, band = fan(train, path[0], [(lower, upper)], "95% interval")
    layers = [
        Line(periods(len(train)), y.to_numpy()[: len(train)], say("training")),
        Line(t, y.to_numpy()[len(train) :], say("test"), "held_out", markers=len(t) <= 30),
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
    layers = [observed(final.y), *fan(final.y, forecasts, [(lower, upper)], "interval")]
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
    data = say("{name}, {index}. Real values: {real}. Filled in: {v1}.").format(
        name=name, real=real, index=span_of(y.index), v1=len(final.y) - real
    )
    method = say("Chosen: {chosen}, fitted to all the data as “{title}”.").format(
        chosen=chosen, title=final.title
    )
    ends = outlook.iloc[sorted({0, len(outlook) - 1})]
    number = partial(_rounded, _digits(outlook))

    when = labels_of(ends.index) if date_labels(ends.index) else [f"t = {t}" for t in ends.index]
    forecasts = [
        say("For {label} it is {forecast} (95% interval: {lower} to {upper}).").format(
            label=label, forecast=number(row.forecast), lower=number(row.lower), upper=number(row.upper)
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
        checked = say("The checks of the residuals put in doubt: {in_doubt}.").format(
            in_doubt=checks.listed(found.in_doubt)
        )
    else:
        checked = say("No check of the residuals fails.")
    hopeful = say("The test data also chose the method, so its errors there are on the hopeful side.") * (
        chosen in results.winners
    )
    rows = {
        say("Data."): data
        + say(" Counted as blank: {v1}.").format(v1=checks.some([*map(str, wrong)])) * bool(len(wrong)),
        say("Method."): f"{method} {results.why() * (chosen == results.best)}",
        say("Accuracy."): results.against_naive(chosen),
        say("Forecast."): " ".join(forecasts),
        say("Limits."): " ".join(
            filter(
                None,
                [
                    checked,
                    results.coverage(chosen),
                    results.caution or hopeful,
                    much_filling(real, len(final.y)),
                ],
            )
        ),
    }
    return Report([Notice(words.strip(), lead) for lead, words in rows.items()])
